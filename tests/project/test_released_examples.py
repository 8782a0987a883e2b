"""What the releases offered as examples, taken from git's history, runs on today's code."""

import pkgutil
import re
import sys

import pytest

import peco_bridge
from peco_bridge.campaigns.sweep import read_sweep
from support import LATEST_RELEASE, RELEASE, ROOT
from support.command_here import cli_here
from support.commands import execute, succeeded
from support.native import linked_to_model


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return taken_from(RELEASE, tmp_path_factory)


def taken_from(commit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    parts = ["docs", "examples", "omnetpp_model"]
    if execute(["git", "archive", "-o", folder / "tar", commit, *parts], cwd=ROOT).returncode:
        pytest.skip("this copy lacks the release's commit")
    succeeded(execute(["tar", "-xf", "tar"], cwd=folder))
    return folder


@pytest.mark.parametrize(("language", "runner"), [("sh", "bash"), ("python", sys.executable)])
@pytest.mark.slow
def test_the_code_in_its_docs(release, language, runner, tmp_path):
    (tmp_path / "examples").symlink_to(release / "examples")
    pages = "".join(page.read_text() for page in sorted(release.glob("docs/*.md")))
    blocks = re.findall(rf"^```{language}\n(.*?)^```", pages, re.MULTILINE | re.DOTALL)
    assert len(blocks) >= 2
    for code in blocks:
        flag = "-ec" if language == "sh" else "-c"
        assert succeeded(execute([runner, flag, code], cwd=tmp_path))


def test_the_names_that_the_latest_releases_docs_import(tmp_path_factory):
    pages = taken_from(LATEST_RELEASE, tmp_path_factory).glob("docs/*.md")
    text = "".join(page.read_text() for page in pages)
    names = set(re.findall(r"\bpeco_bridge(?:\.[a-z_]+)+", text))
    for module, imported in re.findall(r"^from (peco_bridge\S*) import (\w+)", text, re.MULTILINE):
        names.add(f"{module}.{imported}")
    assert "peco_bridge.service.client.Client" in names
    for name in names:
        assert pkgutil.resolve_name(name)


def test_every_header_of_the_first_release_can_still_be_included(release, omnetpp, model, tmp_path):
    source = release / "omnetpp_model" / "src"
    headers = [path.relative_to(source) for path in sorted(source.glob("*/*.h"))]
    moved = [path for path in headers if not (model.ned_folder / path).exists()]
    assert len(moved) == 6
    (tmp_path / "Old.cc").write_text("".join(f'#include "{path}"\n' for path in headers))
    linked_to_model(tmp_path / "Old.cc", tmp_path, omnetpp, model)


def test_its_campaign_files_and_slurm_array(release, tmp_path):
    sweeps = [
        read_sweep(str(path), {}, None, None) for path in release.glob("examples/campaigns/*")
    ]
    assert sorted(len(sweep.runs) for sweep in sweeps) == [60, 100, 125, 125, 125, 150]
    env = {"SLURM_CPUS_PER_TASK": "1", "SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_COUNT": "10"}
    script = release / "examples" / "slurm_array.sh"
    succeeded(execute(["bash", script, tmp_path, "--networks=1", "--periods=1"], env))
    assert len(peco_bridge.load(tmp_path)) == 2


@pytest.mark.parametrize("config", ["Paper", "Lossy", "Failures", "Coop"])
def test_its_ini_file(release, model, config, tmp_path):
    command = ["launch", "--", "opp_run", "-u", "Cmdenv", "-c", config, "-r", "0"]
    ini = release / "omnetpp_model" / "simulations" / "omnetpp.ini"
    succeeded(cli_here(*command, "--*.maxPeriods=2", f"--result-dir={tmp_path}", ini, cwd=tmp_path))
    (record,) = peco_bridge.load(tmp_path)
    assert [period.coverage_pct > 80 for period in record.periods] == [True, True]


def test_its_gaf_as_a_protocol_of_ones_own(release, omnetpp, model, run, tmp_path):
    source = (release / "omnetpp_model/src/protocols/Gaf.cc").read_text()
    (tmp_path / "Mine.cc").write_text(source.replace("Gaf", "Mine"))
    (tmp_path / "Mine.ned").write_text(
        "simple Mine extends peco.protocols.Gaf like peco.protocols.IProtocol {@class(peco::Mine);}"
    )
    library = linked_to_model(tmp_path / "Mine.cc", tmp_path, omnetpp, model)
    loading = ["-l", model.library, "-l", library, "-n", model.ned_folder, "-n", tmp_path]
    settings = ['--*.protocol="gaf"', '--*.node[*].protocolType="Mine"', "--*.maxPeriods=20"]
    ini = release / "omnetpp_model" / "simulations" / "omnetpp.ini"
    command = ["opp_run", "-u", "Cmdenv", *loading, *settings, f"--result-dir={tmp_path}", ini]
    succeeded(execute(command, omnetpp.environment()))
    (record,) = peco_bridge.load(tmp_path)
    expected = run(protocol="gaf", periods=20).periods
    assert [period.active for period in record.periods] == [period.active for period in expected]
