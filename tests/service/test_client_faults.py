"""Each fault of the service, as the mock peer, the C++ client and opp_run meet it."""

import os
import signal
import threading
from contextlib import contextmanager

import pytest
import zmq

from peco_bridge.schedulers.peco import peco
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.handler import handle
from support import faulty
from support.command_here import cli_here
from support.commands import eventually, execute, serving, started, succeeded
from support.native import probe

SMALL = ["--nodes=16", "--field=25x6", "--min-energy=60", "--max-energy=150", "--json"]


class Peer:
    """The client under `run`. Its stdout is its whole result."""

    def __init__(self, name):
        self.name = name
        # opp_run is stopped after three timeouts of silence, and a loaded machine starts it slowly.
        self.short_timeout_s = 2 if name == "omnetpp" else 0.3

    def command(self, address, timeout_s=60):
        return [
            *["peco-bridge", "run", f"--peer={self.name}", f"--protocol={faulty.NAME}", *SMALL],
            *[f"--endpoint={address}", f"--timeout={timeout_s}"],
        ]

    def run(self, address, timeout_s=60):
        return cli_here(*self.command(address, timeout_s)[1:])


class Probe:
    """The C++ client on its own."""

    short_timeout_s = 0.3

    def command(self, address, timeout_s=60):
        return [probe(), "decide", address, timeout_s, faulty.NAME]

    def run(self, address, timeout_s=60):
        return execute(self.command(address, timeout_s))


@pytest.fixture(scope="module", params=["mock", "cpp", "omnetpp"])
def client(request):
    if request.param == "omnetpp":
        request.getfixturevalue("model")
    return Probe() if request.param == "cpp" else Peer(request.param)


@contextmanager
def tampering(change):
    """A service that sends the frames `change` makes of each right reply."""
    stop = threading.Event()

    def serve(socket):
        while not stop.is_set():
            if socket.poll(20):
                peer, frame = socket.recv_multipart()
                for reply in change(pb.Reply.FromString(handle(frame, {faulty.NAME: peco}))):
                    data = reply if isinstance(reply, bytes) else reply.SerializeToString()
                    socket.send_multipart([peer, data])

    with zmq.Context() as context, context.socket(zmq.ROUTER) as socket:
        socket.linger = 0
        socket.bind("tcp://127.0.0.1:*")
        address = socket.last_endpoint.decode()
        thread = threading.Thread(target=serve, args=[socket])
        thread.start()
        try:
            yield address
        finally:
            stop.set()
            thread.join()


@pytest.fixture(scope="module")
def unbroken(client):
    with tampering(lambda reply: [reply]) as address:
        return succeeded(client.run(address))


def assert_fails(done, *words):
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    for word in words:
        assert word in done.stderr


def faulty_service(folder):
    arguments = ("--workers=1", f"--endpoint=ipc://{folder}/s", f"--scheduler={faulty.NAME}")
    return serving(*arguments, env={"FAULTS": str(folder)})


@pytest.fixture(scope="module")
def frozen_service(tmp_path_factory):
    with faulty_service(tmp_path_factory.mktemp("frozen")) as (server, address):
        os.kill(server.pid, signal.SIGSTOP)
        yield address
        server.kill()


@pytest.fixture(scope="module")
def shared_service(tmp_path_factory):
    """Its folder of faults, and its endpoint."""
    folder = tmp_path_factory.mktemp("shared")
    with faulty_service(folder) as (_, address):
        yield folder, address


def test_no_service(client, tmp_path):
    address = f"ipc://{tmp_path}/nobody"
    assert_fails(
        client.run(address, client.short_timeout_s), f"peco-bridge serve --endpoint {address}"
    )


def test_a_frozen_service(client, frozen_service):
    assert_fails(client.run(frozen_service, client.short_timeout_s), "no answer", "frozen")


def test_a_service_killed_mid_request_and_restarted(client, unbroken, tmp_path):
    (tmp_path / "hang-late").touch()
    with faulty_service(tmp_path) as (server, address), started(client.command(address)) as process:
        eventually((tmp_path / "did-hang-late").exists)
        server.kill()
        server.wait()
        with faulty_service(tmp_path):
            assert process.communicate(timeout=120)[0] == unbroken


def test_a_solve_longer_than_the_timeout_is_awaited(client, unbroken, shared_service):
    folder, address = shared_service
    (folder / "dawdle").touch()
    assert succeeded(client.run(address, 3)) == unbroken
    assert not (folder / "dawdle").exists()


def test_late_repeated_lost_and_busy_replies_change_nothing(client, unbroken):
    seen = []

    def unreliable(reply):
        seen.append(reply)
        if len(seen) == 1:
            return []
        if len(seen) == 2:
            return [pb.Reply(version=1, id=reply.id, error=pb.Error(code=pb.Error.BUSY))]
        return [pb.Reply(version=1, id=10**9), seen[-2] if len(seen) > 3 else reply, reply, reply]

    with tampering(unreliable) as address:
        assert succeeded(client.run(address)) == unbroken


def other_sensors(reply):
    reply.schedule.states[0].id += 5000
    return [reply]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (other_sensors, "does not match request"),
        (
            lambda reply: [pb.Reply(version=1, id=reply.id, pong=pb.Pong())],
            "does not match request",
        ),
        (lambda reply: [pb.Reply(version=2, id=reply.id)], "speaks protocol version 2"),
        (lambda reply: [b"\xff\xff"], "is not a peco.v1.Reply"),
        (
            lambda reply: [pb.Reply(version=1, id=reply.id, error=pb.Error(code=3, message="why"))],
            "INVALID_ARGUMENT: why",
        ),
    ],
)
def test_a_wrong_reply_ends_the_run_with_its_cause(client, change, cause):
    with tampering(change) as address:
        assert_fails(client.run(address), cause)
