"""The wheel, built by way of the sdist and used away from the checkout."""

import json
import re
import shutil
import sys
from contextlib import ExitStack
from zipfile import ZipFile

import pytest

from peco_bridge import __version__
from peco_bridge.peers.omnetpp.project import source_files
from support import ROOT
from support.commands import assert_refused, cli, execute, started, succeeded
from support.native import skip_unless


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder that the wheel was installed in. Its dependencies are the tests' own."""
    folder = tmp_path_factory.mktemp("wheel")
    succeeded(execute([sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT]))
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index"]
    succeeded(execute([*pip, "--target", folder / "site", *folder.glob("*.whl")]))
    return folder / "site"


def test_the_wheel_holds_the_package_and_each_source_of_the_model(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "--target=wheel", "--directory"]
    succeeded(execute([*command, tmp_path], cwd=ROOT))
    with ZipFile(tmp_path / f"peco_bridge-{__version__}-py3-none-any.whl") as wheel:
        held = set(wheel.namelist())
    package = ROOT / "bridge" / "peco_bridge"
    files = [path for path in package.rglob("*") if path.is_file()]
    needed = {path.relative_to(package) for path in files if path.parent.name != "__pycache__"}
    needed |= {
        f"data/{name}" if name.startswith("proto/") else f"data/omnetpp_model/{name}"
        for name in source_files()
    }
    assert {name for name in held if "dist-info" not in name} == {
        f"peco_bridge/{n}" for n in needed
    }


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.slow
def test_the_wheel_carries_the_model_the_wire_and_the_reports_template(installed, tmp_path):
    env = {"PYTHONPATH": str(installed)}
    where = "import peco_bridge; print(peco_bridge.__file__)"
    assert str(installed) in succeeded(execute([sys.executable, "-c", where], env))
    assert (installed / "peco_bridge" / "py.typed").exists()
    succeeded(cli("run", "--peer=mock", "--nodes=20", "--out=run", cwd=tmp_path, env=env))
    succeeded(cli("report", "run", cwd=tmp_path, env=env))
    succeeded(cli("export-model", "copy", cwd=tmp_path, env=env))
    sources = [path for path in (ROOT / "omnetpp_model" / "src").rglob("*") if path.is_file()]
    for source in sources:
        copy = tmp_path / "copy" / source.relative_to(ROOT / "omnetpp_model")
        assert copy.read_bytes() == source.read_bytes()
    assert "omnetppnature" in (tmp_path / "copy" / ".project").read_text()
    assert_refused(cli("export-model", "copy", cwd=tmp_path), "not empty")


@pytest.mark.slow
def test_two_first_runs_at_once_build_the_model_once(installed, omnetpp, tmp_path):
    env = {"PYTHONPATH": str(installed), "XDG_CACHE_HOME": str(tmp_path / "new cache")}
    command = ["peco-bridge", "run", "--peer=omnetpp", "--nodes=20", "--json"]
    with ExitStack() as stack:
        runs = [stack.enter_context(started(command, env, cwd=tmp_path)) for _ in range(2)]
        (first, first_log), (second, second_log) = (run.communicate(timeout=500) for run in runs)
    assert json.loads(first)["peer"] == "omnetpp"
    assert first == second
    assert (first_log + second_log).count("Building the model") == 1


def test_an_exported_project_loads_its_own_library(model, tmp_path):
    succeeded(cli("export-model", tmp_path))
    shutil.copytree(model.library.parent, tmp_path / "out")  # as `make` leaves it
    command = ["launch", "--", "opp_run", "-u", "Cmdenv", "--*.maxPeriods=1"]
    assert "Calling finish()" in succeeded(cli(*command, cwd=tmp_path / "simulations"))


def test_the_generated_wire_code_is_current(tmp_path):
    skip_unless(shutil.which("protoc"), "protoc")
    if not re.match(r"libprotoc 3\.21\.", succeeded(execute(["protoc", "--version"]))):
        pytest.skip("the wire code is generated with protoc 21")
    succeeded(execute([ROOT / "scripts" / "generate-proto.sh", tmp_path]))
    for name in ("peco_pb2.py", "peco_pb2.pyi"):
        assert (tmp_path / name).read_text() == (
            ROOT / "bridge/peco_bridge/service" / name
        ).read_text()
