"""What the releases offered as examples, taken from git's history, runs on today's code."""

import functools
import json
import pkgutil
import re
import shutil
import sys

import pytest

import peco_bridge
from peco_bridge.campaigns.sweep import read_sweep
from support.command_here import cli_here
from support.commands import execute, succeeded
from support.manual import blocks, follow_tutorial, is_tutorial, pages_in
from support.native import linked_to_model
from support.releases import LATEST, RELEASES, is_in_history, unpack

EARLIER = [version for version in RELEASES if version != LATEST]
# A test that takes a while is quick for the latest release only.
LATEST_IS_QUICK = [*(pytest.param(v, marks=pytest.mark.slow) for v in EARLIER), LATEST]
INI_FILE = "omnetpp_model/simulations/omnetpp.ini"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    return functools.cache(lambda version: unpack(version, tmp_path_factory.mktemp("release")))


@pytest.fixture
def release(version, unpacked):
    """The folder of the release that the test's parameter `version` names."""
    if not is_in_history(version):
        pytest.skip(f"this copy lacks release {version}; try `git fetch --unshallow`")
    return unpacked(version)


@pytest.fixture
def its_examples(release, tmp_path):
    """The environment for a command in `tmp_path`, which finds the release's examples only."""
    (tmp_path / "examples").symlink_to(release / "examples")
    return {"PYTHONPATH": str(release / "examples")}


@pytest.mark.slow
@pytest.mark.parametrize("language", ["sh", "python"])
@pytest.mark.parametrize("version", RELEASES)
def test_the_code_in_its_docs(release, its_examples, language, tmp_path):
    pages = [page for page in pages_in(release) if not is_tutorial(page)]
    codes = [code for page in pages for code in blocks(page, language)]
    assert len(codes) >= 2
    runner = ["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]
    for code in codes:
        assert succeeded(execute([*runner, code], its_examples, cwd=tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper", "protocol", "site"])
@pytest.mark.parametrize("version", ["0.3"])
def test_its_tutorials(release, its_examples, name, tmp_path):
    printed = follow_tutorial(release / f"docs/tutorials/{name}.md", tmp_path, its_examples)
    assert int(re.search(r"covered for (?:at least )?(\d+) periods", printed)[1]) > 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "file"),
    [("compare_protocols", "claims/tables/differences.tex"), ("plan_a_site", "orchard/shifts.csv")],
)
@pytest.mark.parametrize("version", ["0.3"])
def test_its_notebooks(release, name, file, tmp_path):
    (tmp_path / "orchard").symlink_to(release / "examples" / "orchard")
    notebook = release / "examples" / f"{name}.ipynb"
    succeeded(execute(["jupyter", "execute", shutil.copy(notebook, tmp_path)], cwd=tmp_path))
    assert (tmp_path / "results" / file).stat().st_size > 500


@pytest.mark.parametrize("version", RELEASES)
def test_the_names_that_its_docs_and_examples_use(release):
    # The page on upgrading names modules that had already moved.
    pages = [page for page in pages_in(release) if page.name != "upgrading.md"]
    text = "".join(path.read_text() for path in [*pages, *release.glob("examples/*.py")])
    names = set(re.findall(r"\bpeco_bridge(?:\.\w+)+", text))
    for module, imported in re.findall(r"^from (peco_bridge\S*) import (\w.*)", text, re.MULTILINE):
        names.update(f"{module}.{name.split()[0]}" for name in imported.split(", "))
    assert "peco_bridge.service.client.Client" in names
    for name in names:
        assert pkgutil.resolve_name(name)


@pytest.mark.parametrize(
    ("version", "protocol"), [("0.1", "spacing:schedule"), ("0.3", "gaf_program:Gaf")]
)
def test_its_scheduler_and_node_program(its_examples, protocol, run, tmp_path):
    command = ["peco-bridge", "run", f"--protocol={protocol}", "--periods=2", "--peer=mock"]
    record = json.loads(succeeded(execute([*command, "--json"], its_examples, cwd=tmp_path)))
    expected = run(protocol=protocol, periods=2).periods
    assert [period["active"] for period in record["periods"]] == [p.active for p in expected]


@pytest.mark.parametrize("version", LATEST_IS_QUICK)
def test_its_campaign_files_and_slurm_array(version, release, tmp_path):
    files = release.glob("examples/campaigns/*")
    sizes = sorted(len(read_sweep(str(path), {}, None, None).runs) for path in files)
    if version == "0.1":
        assert sizes == [60, 100, 125, 125, 125, 150]
    else:
        assert sizes == [45, 50, 50, 100, 100, 125, 125, 150, 150, 225, 300]
    env = {"SLURM_CPUS_PER_TASK": "1", "SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_COUNT": "10"}
    script = release / "examples" / "slurm_array.sh"
    succeeded(execute(["bash", script, tmp_path, "--networks=1", "--periods=1"], env))
    assert len(peco_bridge.load(tmp_path)) == 2


@pytest.mark.parametrize(
    "peer", ["mock", pytest.param("omnetpp", marks=pytest.mark.slow)], indirect=True
)
@pytest.mark.parametrize("version", LATEST_IS_QUICK)
def test_its_peers_get_their_schedules_from_todays_service(version, release, peer, endpoint, run):
    """The release's own command builds its own C++ model, with its own messages."""

    todays_service = f"--endpoint={endpoint}"

    def periods_of(protocol, *more):
        command = [sys.executable, "-m", "peco_bridge", "run", f"--protocol={protocol}", "--json"]
        command += ["--nodes=60", "--field=25x12", "--periods=3", f"--peer={peer}", *more]
        record = json.loads(succeeded(execute(command, {"PYTHONPATH": str(release / "bridge")})))
        assert record["package_version"] != peco_bridge.__version__
        return record["periods"]

    for protocol in ["peco", "peco-coop", "peco-plan", "ogdc"] if version == LATEST else ["peco"]:
        expected = run(protocol=protocol, nodes=60, field="25x12", periods=3).periods
        found = periods_of(protocol, todays_service)
        assert [period["active"] for period in found] == [period.active for period in expected]
    if version == "0.1":  # its leaders name no slot, and get what its own service gave them
        assert periods_of("peco-coop", todays_service) == periods_of("peco-coop")
    if version == "0.2":  # its leaders get today's search, but tell it less than today's do
        assert all(p["coverage_pct"] >= 95 for p in periods_of("peco-coop", todays_service))


@pytest.mark.parametrize("version", RELEASES)
def test_each_of_its_headers_can_still_be_included(version, release, omnetpp, model, tmp_path):
    source = release / "omnetpp_model" / "src"
    headers = [path.relative_to(source) for path in sorted(source.glob("*/*.h"))]
    moved = [path for path in headers if not (model.ned_folder / path).exists()]
    assert len(moved) == {"0.1": 6, "0.2": 6, "0.3": 0}[version]
    (tmp_path / "Old.cc").write_text("".join(f'#include "{path}"\n' for path in headers))
    linked_to_model(tmp_path / "Old.cc", tmp_path, omnetpp, model)


@pytest.mark.parametrize("version", RELEASES)
def test_each_config_of_its_ini_file(release, model, tmp_path):
    configs = re.findall(r"^\[Config (\w+)\]", (release / INI_FILE).read_text(), re.MULTILINE)
    assert len(configs) >= 4
    for config in (name for name in configs if name != "Inet"):
        assert_runs(release / INI_FILE, config, tmp_path / config)


@pytest.mark.parametrize("version", ["0.2", "0.3"])
def test_its_config_for_inet(release, inet, tmp_path):
    assert_runs(release / INI_FILE, "Inet", tmp_path / "Inet", "--*.numNodes=100")


def assert_runs(ini, config, out, *settings):
    command = ["launch", "--", "opp_run", "-u", "Cmdenv", "-c", config, "-r", "0", *settings]
    succeeded(cli_here(*command, "--*.maxPeriods=2", f"--result-dir={out}", ini, cwd=out.parent))
    (record,) = peco_bridge.load(out)
    assert [period.coverage_pct > 80 for period in record.periods] == [True, True]


@pytest.mark.parametrize("version", LATEST_IS_QUICK)
def test_its_gaf_as_a_protocol_of_ones_own(release, omnetpp, model, run, tmp_path):
    source = (release / "omnetpp_model/src/protocols/Gaf.cc").read_text()
    (tmp_path / "Mine.cc").write_text(source.replace("Gaf", "Mine"))
    (tmp_path / "Mine.ned").write_text(
        "simple Mine extends peco.protocols.Gaf like peco.protocols.IProtocol {@class(peco::Mine);}"
    )
    library = linked_to_model(tmp_path / "Mine.cc", tmp_path, omnetpp, model)
    loading = ["-l", model.library, "-l", library, "-n", model.ned_folder, "-n", tmp_path]
    settings = ['--*.protocol="gaf"', '--*.node[*].protocolType="Mine"', "--*.maxPeriods=20"]
    command = ["opp_run", "-u", "Cmdenv", *loading, *settings, f"--result-dir={tmp_path}"]
    succeeded(execute([*command, release / INI_FILE], omnetpp.environment()))
    (record,) = peco_bridge.load(tmp_path)
    expected = run(protocol="gaf", periods=20).periods
    assert [period.active for period in record.periods] == [period.active for period in expected]
