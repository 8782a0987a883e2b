"""A process that is stopped for longer than its timeout, and then continued, carries on."""

import os
import signal
import subprocess
import sys
import time

import zmq

from peco_bridge.service import peco_pb2 as pb
from support.commands import started


def suspend(process, seconds):
    os.kill(process.pid, signal.SIGSTOP)
    time.sleep(seconds)
    os.kill(process.pid, signal.SIGCONT)


def test_the_client_asks_again(tmp_path):
    address = f"ipc://{tmp_path}/s"
    code = f"from peco_bridge.service.client import Client; Client({address!r}, 1.5).ping()"
    with zmq.Context() as context, context.socket(zmq.ROUTER) as socket:
        socket.linger, socket.rcvtimeo = 0, 30_000
        socket.bind(address)
        with started([sys.executable, "-c", code]) as client:
            socket.recv_multipart()
            suspend(client, 1.7)
            while socket.poll(0):  # what it sent before it was stopped gets no answer
                socket.recv_multipart()
            peer, frame = socket.recv_multipart()
            reply = pb.Reply(version=1, id=pb.Request.FromString(frame).id, pong=pb.Pong())
            socket.send_multipart([peer, reply.SerializeToString()])
            assert client.wait(30) == 0


def test_a_wait_for_a_pipe_sees_what_came_meanwhile_and_still_has_a_deadline():
    code = """if True:
        import os, selectors
        from peco_bridge.timeouts import becomes_ready
        selector = selectors.DefaultSelector()
        selector.register(0, selectors.EVENT_READ)
        print(flush=True)
        print(becomes_ready(selector, 1), os.read(0, 9), becomes_ready(selector, 0.1))
    """
    with started([sys.executable, "-c", code], stdin=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(0.05)
        suspend(process, 1.2)
        print("late", end="", file=process.stdin, flush=True)
        assert process.stdout.readline() == "True b'late' False\n"
