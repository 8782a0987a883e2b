"""The wheel, built by way of the sdist and used away from the checkout."""

import json
import re
import shutil
import sys
from contextlib import ExitStack

import pytest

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
