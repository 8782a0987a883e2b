"""Simulators that fail, signals, and what is left afterwards."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from support import faulty
from support.command_here import cli_here
from support.commands import Family, cli, cli_json, eventually, started, succeeded

PING = """
import os, sys
from peco_bridge.service.client import Client
print(Client(os.environ["PECO_BRIDGE_ENDPOINT"]).ping().package_version > "0", sys.argv[1:])
sys.exit(7)
"""


def test_launch_passes_on_the_endpoint_the_arguments_the_output_and_the_status():
    done = cli("launch", "--workers=1", "--", sys.executable, "-c", PING, "a b", "--workers")
    assert (done.returncode, done.stdout) == (7, "True ['a b', '--workers']\n")
    assert "exited with status 7" in done.stderr
    assert cli_here("launch", "--workers=1", "--", "sh", "-c", "kill -s SEGV $$").returncode == 139


def test_launch_leaves_nothing_of_what_its_command_left_behind():
    family = Family()
    command = ["sh", "-c", "sleep 300 >/dev/null 2>&1 &"]
    succeeded(cli_here("launch", "--workers=1", "--", *command, env=family.env))
    eventually(lambda: not family.members(), 15)


@pytest.fixture
def stuck(tmp_path):
    """An environment in which the first solve hangs, and the family of processes that have it."""
    family = Family()
    (tmp_path / "hang").touch()
    (tmp_path / "tmp").mkdir()
    return family, family.env | {"FAULTS": str(tmp_path), "TMPDIR": str(tmp_path / "tmp")}


def quick_and_slow(quick, *others):
    return [quick, *(pytest.param(other, marks=pytest.mark.slow) for other in others)]


@pytest.mark.parametrize("number", quick_and_slow(signal.SIGINT, signal.SIGTERM, signal.SIGKILL))
@pytest.mark.parametrize("command", quick_and_slow("run", "campaign", "launch"))
def test_a_signal_leaves_no_process_and_no_socket_file(peer, command, number, stuck, tmp_path):
    family, env = stuck
    scenario = [f"--peer={peer}", f"--protocol={faulty.NAME}", "--nodes=20"]
    stubborn = f"trap '' TERM INT; sleep 300 & peco-bridge run {' '.join(scenario)}; wait"
    arguments = {
        "run": scenario,
        "campaign": ["paper", *scenario, "--networks=1", "--jobs=1", "--out", tmp_path / "out"],
        "launch": [f"--scheduler={faulty.NAME}", "--workers=1", "--", "sh", "-c", stubborn],
    }
    with started(["peco-bridge", command, *arguments[command]], env) as process:
        eventually((tmp_path / "did-hang").exists)
        process.send_signal(number)
        _, errors = process.communicate(timeout=15)
        eventually(lambda: not family.members() and not any((tmp_path / "tmp").iterdir()), 15)
    assert process.returncode in (128 + number, -signal.SIGKILL)
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    ("number", "ending"), [(signal.SIGSEGV, "killed by signal 11"), (signal.SIGSTOP, "was silent")]
)
def test_a_simulator_that_crashes_or_freezes_is_shown_with_its_log(
    model, stuck, tmp_path, number, ending
):
    family, env = stuck
    command = ["peco-bridge", "run", "--peer=omnetpp", f"--protocol={faulty.NAME}", "--timeout=2"]
    with started(command, env) as process:
        eventually((tmp_path / "did-hang").exists)
        os.kill(family.members("opp_run")[0], number)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert ending in errors
    assert len(errors.partition("Its log ends:\n")[2].splitlines()) >= 5
    eventually(lambda: not family.members(), 15)


def test_a_simulator_that_never_connects_is_shown_with_its_status_and_log(omnetpp, model, tmp_path):
    missing = tmp_path / "keys"
    done = cli_here(
        "run", "--peer=omnetpp", "--endpoint=ipc://unused", env={"PECO_BRIDGE_KEYS": str(missing)}
    )
    assert done.returncode == 1
    assert "opp_run exited with status 1" in done.stderr
    assert f"{missing}/client.key_secret" in done.stderr


@pytest.fixture
def bare_machine(tmp_path):
    """Neither OMNeT++ nor a compiler is in sight."""
    return {"HOME": str(tmp_path), "PATH": str(Path(sys.executable).parent), "OMNETPP_ROOT": ""}


def test_without_omnetpp_auto_takes_the_mock_and_asking_for_it_says_what_to_install(bare_machine):
    done = cli_here("run", "--nodes=5", "--field=9x9", "--periods=1", "--json", env=bare_machine)
    assert json.loads(succeeded(done))["peer"] == "mock"
    done = cli_here("run", "--peer=omnetpp", env=bare_machine)
    assert done.returncode == 1
    assert "installation guide" in done.stderr


def test_without_the_toolchain_the_message_names_the_packages(omnetpp, bare_machine):
    env = bare_machine | {"OMNETPP_ROOT": str(omnetpp.root), "XDG_CACHE_HOME": ""}
    done = cli_here("run", "--peer=omnetpp", env=env)
    assert done.returncode == 1
    for package in ("g++", "libzmq3-dev", "cppzmq-dev", "protobuf-compiler"):
        assert f"apt install {package}" in done.stderr
    assert cli_here("doctor", env=env).returncode == 1


@pytest.mark.slow
def test_doctor_finds_what_works_and_says_how_to_mend_the_rest(bare_machine):
    found = cli_json("doctor", env=bare_machine)
    remedies = {check["name"]: check["remedy"] for check in found["checks"] if not check["ok"]}
    assert found["peers"] == ["mock"]
    assert "OMNETPP_ROOT" in remedies["OMNeT++"]
    assert remedies["protoc"] == "apt install protobuf-compiler"


def test_doctor_notices_a_protoc_that_does_not_match_its_library(bare_machine, tmp_path):
    for name, version in (("protoc", "libprotoc 27.1"), ("pkg-config", "3.21.12")):
        (tmp_path / name).write_text(f"#!/bin/sh\necho {version}\n")
        (tmp_path / name).chmod(0o755)
    env = bare_machine | {"PATH": f"{bare_machine['PATH']}:{tmp_path}"}
    found = json.loads(succeeded(cli_here("doctor", "--json", env=env)))
    checks = {check["name"]: check for check in found["checks"]}
    assert "protobuf 3.21.12" in checks["protoc matches its library"]["remedy"]
    assert not checks["protoc matches its library"]["ok"]


def test_doctor_makes_a_round_trip_under_opp_run(model):
    assert cli_json("doctor")["peers"] == ["mock", "omnetpp"]
