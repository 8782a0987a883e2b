"""Real commands, in processes that have none of the POSIX names that Windows lacks."""

import json
import os
import signal
import sys
from contextlib import closing

import pytest

from peco_bridge import PecoError
from peco_bridge.service.client import Client
from peco_bridge.service.keys import create_keys
from peco_bridge.service.process import describe_exit
from support import ROOT, faulty
from support.commands import (
    Family,
    assert_refused,
    cli,
    cli_json,
    eventually,
    execute,
    serving,
    started,
    succeeded,
)
from support.problems import active_in, request
from support.programs import FAULTY

SMALL = ["--nodes=9", "--field=9x9", "--periods=2"]
CTRL_BREAK = signal.SIGUSR1  # as the imitation has it


@pytest.fixture
def family():
    return Family()


@pytest.fixture
def windows(family, tmp_path):
    """The environment. Afterwards, no process and no temporary file may be left."""
    (scratch := tmp_path / "tmp").mkdir()
    folders = [str(ROOT / "tests/support/like_windows"), os.environ["PYTHONPATH"]]
    yield family.env | {
        "PYTHONPATH": os.pathsep.join(folders),
        "PYTHONWARNDEFAULTENCODING": "1",
        "TMPDIR": str(scratch),
        "FAULTS": str(tmp_path),
    }
    eventually(lambda: not family.members() and not any(scratch.iterdir()), 15)


@pytest.mark.parametrize("protocol", ["peco", "peas"])
def test_a_run_gives_what_it_gives_on_linux(windows, run, tmp_path, protocol):
    out = tmp_path / "out"
    succeeded(cli("run", *SMALL, f"--protocol={protocol}", "--out", out, env=windows))
    here = run(protocol=protocol, nodes=9, field="9x9", periods=2)
    there = json.loads((out / "run.json").read_text())
    assert there["peer"] == "mock"
    assert [p["active"] for p in there["periods"]] == [p.active for p in here.periods]


def test_an_endless_loop_is_interrupted_and_shown(windows):
    program = [f"--protocol={FAULTY}", "--param=fault=loop", "--solve-limit=1"]
    done = cli("run", *SMALL, *program, env=windows, timeout=60)
    assert done.returncode == 1
    assert "endless loop" in done.stderr
    assert "in on_timer" in done.stderr


def test_a_plan_is_made_and_saved(windows, tmp_path):
    out = tmp_path / "plan.csv"
    assert cli_json("plan", "--nodes=9", "--field=6x6", "--out", out, env=windows)["lifetime"] > 0
    assert out.read_text()


def test_a_campaigns_processes_get_the_keys_and_its_files_have_legal_names(windows, tmp_path):
    sweep = tmp_path / "sweep.toml"
    sweep.write_text(f'networks = 1\n[sweep]\nprotocol = ["peco", "{faulty.NAME}"]\n')
    succeeded(cli("campaign", sweep, *SMALL, "--jobs=1", "--out", tmp_path / "out", env=windows))
    assert len(list((tmp_path / "out" / "runs").iterdir())) == 2


def test_serve_replaces_a_worker_and_ends_on_ctrl_break(windows, tmp_path):
    (tmp_path / "abort").touch()
    with serving("--workers=1", f"--scheduler={faulty.NAME}", env=windows) as (server, address):
        with closing(Client(address, 60)) as client:
            assert active_in(client.exchange([request(scheduler=faulty.NAME)])[0])
        assert (tmp_path / "did-abort").exists()
        server.send_signal(CTRL_BREAK)
        assert server.wait(30) == 128 + CTRL_BREAK


@pytest.mark.slow
def test_a_killed_service_takes_its_busy_worker_with_it(windows, family, tmp_path):
    (tmp_path / "hang").touch()
    with (
        serving("--workers=1", f"--scheduler={faulty.NAME}", env=windows) as (server, address),
        closing(Client(address, 60)) as client,
    ):
        client._send(request(scheduler=faulty.NAME))
        eventually((tmp_path / "did-hang").exists)
        server.kill()
        eventually(lambda: not family.members(), 15)  # before the test ends its group


@pytest.mark.slow
def test_a_killed_campaign_leaves_nothing(windows, family, tmp_path):
    (tmp_path / "hang").touch()
    command = ["peco-bridge", "campaign", "paper", *SMALL, f"--protocol={faulty.NAME}", "--jobs=1"]
    with started([*command, "--networks=1", "--out", tmp_path / "out"], windows) as process:
        eventually((tmp_path / "did-hang").exists)
        process.kill()
        eventually(lambda: not family.members(), 15)  # before the test ends its group


def test_serve_refuses_a_socket_file(windows, tmp_path):
    assert_refused(cli("serve", f"--endpoint=ipc://{tmp_path}/s", env=windows), "--keys")


def test_doctor_finds_the_mock_peer_and_points_to_wsl(windows):
    found = cli_json("doctor", env=windows)
    missing = {check["name"]: check["remedy"] for check in found["checks"] if not check["ok"]}
    assert (found["ok"], found["peers"], list(missing)) == (True, ["mock"], ["OMNeT++"])
    assert "WSL" in missing["OMNeT++"]


@pytest.mark.parametrize("ending", ["kill", pytest.param("ctrl-break", marks=pytest.mark.slow)])
def test_a_private_service_wants_its_keys_and_goes_with_its_command(
    windows, family, ending, tmp_path
):
    create_keys(theirs := tmp_path / "theirs")
    script = 'echo "$PECO_BRIDGE_ENDPOINT"; echo "$PECO_BRIDGE_KEYS"; sleep 300'
    with started(["peco-bridge", "launch", "--workers=1", "sh", "-c", script], windows) as launch:
        address, keys = launch.stdout.readline().strip(), launch.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        ours = tmp_path / keys
        assert ours.stat().st_mode & 0o077 == 0
        with closing(Client(address, 60, ours)) as client:
            assert client.ping().package_version
        (theirs / "server.key").write_bytes((ours / "server.key").read_bytes())
        for folder in (None, theirs):
            with (
                closing(Client(address, 0.5, folder)) as client,
                pytest.raises(PecoError, match="wants other keys"),
            ):
                client.ping()
        if ending == "ctrl-break":
            launch.send_signal(CTRL_BREAK)
            assert launch.wait(30) == 128 + CTRL_BREAK
        else:
            # Frozen, the worker cannot end by itself when its socket closes.
            os.kill(family.members("service.worker")[0], signal.SIGSTOP)
            launch.kill()


def test_a_process_of_a_pool_goes_with_its_killed_parent(windows, family):
    code = """if True:
        import concurrent.futures, multiprocessing, time
        from peco_bridge.system import native
        spawn = multiprocessing.get_context("spawn")
        pool = concurrent.futures.ProcessPoolExecutor(1, spawn, native.die_with_parent)
        print(pool.submit(abs, -1).result(60), flush=True)
        time.sleep(300)
    """
    with started([sys.executable, "-c", code], windows) as parent:
        assert parent.stdout.readline() == "1\n"
        parent.kill()
        eventually(lambda: not family.members(), 15)  # before the test ends its group


def test_a_lock_has_one_holder(windows, tmp_path):
    code = """if True:
        from peco_bridge.system import native
        with open("lock", "wb") as first, open("lock", "wb") as second:
            print(native.__name__, native.try_lock(first), native.try_lock(second))
    """
    printed = succeeded(execute([sys.executable, "-c", code], windows, cwd=tmp_path))
    assert printed == "peco_bridge.system.windows True False\n"


def test_a_crash_is_named_as_windows_names_it():
    assert describe_exit(3221225477) == "crashed with status 0xC0000005"
