"""What the bridge adds to a request, and what a second worker gains."""

import sys
import time
from contextlib import closing
from statistics import median

from peco_bridge.service.client import Client
from peco_bridge.service.local import local_service
from peco_bridge.service.process import scratch_folder
from peco_bridge.service.wire import encode_problem
from subregions import random_subregion
from support.commands import execute, started, succeeded
from support.native import probe

ECHO = """
import sys, zmq
socket = zmq.Context().socket(zmq.REP)
socket.bind(sys.argv[1])
while True:
    socket.send(socket.recv())
"""


def round_trips():
    with (
        scratch_folder() as folder,
        started([sys.executable, "-c", ECHO, f"ipc://{folder}/echo"]),
        local_service(1) as endpoint,
    ):
        targets = {"echo": f"ipc://{folder}/echo", "ping": endpoint, "trivial": endpoint}
        rounds = [
            {k: float(succeeded(execute([probe(), k, v, 3000]))) for k, v in targets.items()}
            for _ in range(7)
        ]
    echo_us = median(r["echo"] for r in rounds)
    for mode in targets:
        taken_us = median(r[mode] for r in rounds)
        print(f"C++ round trip, {mode}: {taken_us:.0f} µs, {taken_us / echo_us:.2f}× the echo")


def throughput(workers):
    requests = [encode_problem("peco", range(50), random_subregion(50, s)) for s in range(192)]
    with local_service(workers) as endpoint, closing(Client(endpoint)) as client:
        client.exchange(requests[:8])
        started_s = time.perf_counter()
        client.exchange(requests)
        return len(requests) / (time.perf_counter() - started_s)


if __name__ == "__main__":
    round_trips()
    one, two = throughput(1), throughput(2)
    print(f"50-sensor requests/s: one worker {one:.1f}, two {two:.1f}, {two / one:.2f}×")
