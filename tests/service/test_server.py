import os
import signal
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
import zmq

from peco_bridge import InputError, PecoError, limits
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.peco import peco
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client, ServiceError
from peco_bridge.service.endpoints import require_private
from peco_bridge.service.keys import create_keys
from support import faulty
from support.commands import (
    Family,
    assert_refused,
    cli,
    eventually,
    execute,
    serving,
    started,
    succeeded,
)
from support.native import probe
from support.problems import active_in, random_problem, request


@contextmanager
def raw_socket(endpoint, kind=zmq.DEALER):
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger, socket.rcvtimeo, socket.sndhwm = 0, 60_000, 0
        socket.connect(endpoint)
        yield socket


def ask(endpoint, *requests, timeout_s=60, keys=None):
    with closing(Client(endpoint, timeout_s, keys)) as client:
        return client.exchange(requests)


@pytest.fixture
def faulty_service(tmp_path):
    with serving(
        "--workers=2", f"--scheduler={faulty.NAME}", env={"FAULTS": str(tmp_path)}
    ) as found:
        yield found[1]


def test_many_clients_at_once_each_get_their_own_answers(endpoint):
    batches = [[request(50 * client + k) for k in range(50)] for client in range(8)]
    with ThreadPoolExecutor(8) as threads:
        replies = [r for batch in threads.map(lambda b: ask(endpoint, *b), batches) for r in batch]
    for seed, reply in enumerate(replies):
        assert active_in(reply) == decide(peco, random_problem(seed, 8)).active


def test_a_req_socket_is_served_and_garbage_does_no_harm(endpoint):
    with raw_socket(endpoint, zmq.REQ) as socket:
        for frames in ([b""], [b"\xff\xfe"], [b"two", b"frames"]):
            socket.send_multipart(frames)
            assert pb.Reply.FromString(socket.recv()).error.code == pb.Error.MALFORMED
        socket.send(request().SerializeToString())
        assert active_in(pb.Reply.FromString(socket.recv()))


def test_a_frame_beyond_the_limit_closes_its_connection_only(endpoint):
    with (
        raw_socket(endpoint) as socket,
        socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as events,
    ):
        socket.send(bytes(limits.FRAME_BYTES + 1))
        assert events.poll(60_000)
        assert not socket.poll(0)
        socket.disable_monitor()
    assert active_in(ask(endpoint, request())[0])


def test_a_full_queue_says_busy_and_a_repeat_is_not_queued(tmp_path, faulty_service):
    (tmp_path / "always-hang").touch()
    frames = [
        request(k, 1, faulty.NAME).SerializeToString() for k in range(limits.QUEUED_REQUESTS + 3)
    ]
    with raw_socket(faulty_service) as socket:
        for frame in [*frames, frames[0]]:
            socket.send(frame)
        replies = [pb.Reply.FromString(socket.recv()) for _ in range(2)]
    found = [(reply.id, reply.error.code) for reply in replies]
    assert found == [(len(frames), pb.Error.BUSY), (1, pb.Error.STILL_WORKING)]


def test_a_worker_that_aborts_is_replaced_and_its_request_answered(tmp_path, faulty_service):
    (tmp_path / "abort").touch()
    (reply,) = ask(faulty_service, request(scheduler=faulty.NAME))
    assert (tmp_path / "did-abort").exists()
    assert reply.schedule.proven_optimal


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("abort", "signal 6"), pytest.param("hang", "overran", marks=pytest.mark.slow)],
)
def test_a_request_that_ruins_every_worker_fails_alone(tmp_path, faulty_service, fault, cause):
    (tmp_path / f"always-{fault}").touch()
    with ThreadPoolExecutor(1) as threads:
        doomed = threads.submit(ask, faulty_service, request(0, 8, faulty.NAME, solve_limit_s=0))
        while not doomed.done():
            assert active_in(ask(faulty_service, request())[0])
    with pytest.raises(ServiceError, match=f"WORKER_LOST.*{cause}"):
        doomed.result()
    assert active_in(ask(faulty_service, request())[0])


def test_after_an_overrun_the_heuristic_schedule_comes_back_unproven(tmp_path, faulty_service):
    (tmp_path / "hang").touch()
    (reply,) = ask(faulty_service, request(scheduler=faulty.NAME, solve_limit_s=0.5))
    assert active_in(reply)
    assert not reply.schedule.proven_optimal


def test_a_schedulers_exception_comes_back_with_its_place(faulty_service):
    with pytest.raises(ServiceError, match=r"ZeroDivisionError.*faulty\.py:\d+"):
        ask(faulty_service, request(scheduler=faulty.NAME, alpha=13))


def test_a_busy_worker_dies_with_its_server(tmp_path):
    family = Family()
    (tmp_path / "hang").touch()
    env = family.env | {"FAULTS": str(tmp_path)}
    with (
        serving(f"--scheduler={faulty.NAME}", env=env) as (server, address),
        raw_socket(address) as socket,
    ):
        socket.send(request(scheduler=faulty.NAME).SerializeToString())
        eventually((tmp_path / "did-hang").exists)
        os.kill(server.pid, signal.SIGKILL)
        eventually(lambda: not family.members(), 15)


@pytest.mark.parametrize("transport", ["tcp", "ipc"])
def test_an_endpoint_in_use_is_left_to_its_owner(tmp_path, transport):
    wanted = {"tcp": "tcp://127.0.0.1:*", "ipc": f"ipc://{tmp_path}/s"}[transport]
    with serving("--workers=1", f"--endpoint={wanted}") as (_, address):
        second = cli("serve", f"--endpoint={address}")
        assert second.returncode == 1
        assert f"{address}: Address already in use" in second.stderr
        assert active_in(ask(address, request())[0])


def test_a_socket_file_is_private_and_goes_with_the_service(tmp_path):
    with serving("--workers=1", f"--endpoint=ipc://{tmp_path}/s") as (server, _):
        assert stat.S_IMODE((tmp_path / "s").stat().st_mode) == 0o600
        server.terminate()
        server.wait(30)
    assert not (tmp_path / "s").exists()


def test_a_document_is_not_replaced_by_a_socket(tmp_path):
    (tmp_path / "s").write_text("thesis")
    assert_refused(cli("serve", f"--endpoint=ipc://{tmp_path}/s"), "not a socket")
    assert (tmp_path / "s").read_text() == "thesis"


@pytest.mark.parametrize(
    "address", ["tcp://*:1", "tcp://0.0.0.0:1", "tcp://eth0:1", "tcp://[::]:1"]
)
def test_only_loopback_counts_as_private(address):
    require_private("tcp://[::1]:1")
    with pytest.raises(InputError, match="--keys"):
        require_private(address)


def test_an_endpoint_that_others_reach_needs_keys_or_an_opt_out(tmp_path):
    abstract = f"ipc://@peco-test-{os.getpid()}"  # open to every user, but only on this machine
    assert_refused(cli("serve", f"--endpoint={abstract}"), "--keys", "--insecure")
    with serving("--workers=1", f"--endpoint={abstract}", "--insecure") as (_, address):
        assert active_in(ask(address, request())[0])


def test_with_keys_both_clients_get_in_and_others_do_not(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    for folder in (ours, theirs):
        succeeded(cli("keys", folder))
    assert stat.S_IMODE((ours / "server.key_secret").stat().st_mode) == 0o600
    assert_refused(cli("keys", ours), "already holds keys")
    (theirs / "server.key").write_bytes((ours / "server.key").read_bytes())
    with serving("--workers=1", f"--keys={ours}") as (_, address):
        assert active_in(ask(address, request(), keys=ours)[0])
        succeeded(
            execute([probe(), "decide", address, 60, "peco"], {"PECO_BRIDGE_KEYS": str(ours)})
        )
        for keys in (None, theirs):
            with pytest.raises(PecoError, match="wants other keys"):
                ask(address, request(), timeout_s=1, keys=keys)


def test_a_deleted_key_shuts_its_client_out_and_a_stray_file_nobody(tmp_path):
    create_keys(tmp_path)
    (tmp_path / "a-website.key").write_text("-----BEGIN PRIVATE KEY-----\n")
    (tmp_path / "folder.key").mkdir()
    with started(["peco-bridge", "serve", "--workers=1", f"--keys={tmp_path}"]) as process:
        address = process.stdout.readline().strip()
        with closing(Client(address, 10, tmp_path)) as connected:
            connected.ping()
            (tmp_path / "client.key").rename(tmp_path / "client.revoked")
            with pytest.raises(PecoError, match="wants other keys"):
                ask(address, request(), timeout_s=0.7, keys=tmp_path)
            with pytest.raises(ServiceError, match="key is no longer"):
                connected.ping()
        (tmp_path / "client.revoked").rename(tmp_path / "client.key")
        assert active_in(ask(address, request(), keys=tmp_path)[0])
        process.terminate()
        assert process.communicate(timeout=30)[1].count("a-website.key; that file is ignored") == 1
