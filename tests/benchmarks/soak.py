"""Many clients load one service while its workers are killed. Every reply is checked."""

import os
import random
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import closing, suppress
from pathlib import Path
from statistics import median

from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.peco import peco
from peco_bridge.service.client import Client
from support.commands import Family, serving
from support.problems import active_in, random_problem, request

CLIENTS = 16
PROBLEMS = 125  # for each client, and none shared
KILL_EVERY_S = 3
LIMIT_S = 3600


def ask_and_check(endpoint, number, count):
    """The numbers of right and wrong replies."""
    seeds = range(number * PROBLEMS, (number + 1) * PROBLEMS)
    cases = [(request(s, 4 + s % 12), decide(peco, random_problem(s, 4 + s % 12))) for s in seeds]
    right = 0
    with closing(Client(endpoint)) as client:
        for k in range(count):
            message, expected = cases[k % PROBLEMS]
            (reply,) = client.exchange([message])
            right += (active_in(reply), reply.schedule.objective) == (
                expected.active,
                expected.objective,
            )
    return right, count - right


def resident_mib(pid):
    with suppress(OSError, IndexError):
        return (
            int(Path(f"/proc/{pid}/statm").read_text().split()[1])
            * os.sysconf("SC_PAGESIZE")
            / 2**20
        )
    return 0


def main(total):
    family, samples, kills = Family(), [], 0
    with (
        serving("--workers=2", env=family.env) as (server, endpoint),
        ProcessPoolExecutor(CLIENTS) as pool,
    ):
        # One worker is spared, so that a leak in a long-lived worker would show.
        spared = family.members("service.worker")[0]
        begun = time.monotonic()
        futures = [
            pool.submit(ask_and_check, endpoint, n, total // CLIENTS) for n in range(CLIENTS)
        ]
        while wait(futures, KILL_EVERY_S).not_done:
            assert time.monotonic() - begun < LIMIT_S
            samples.append([resident_mib(pid) for pid in (server.pid, spared)])
            if victims := [pid for pid in family.members("service.worker") if pid != spared]:
                os.kill(random.choice(victims), signal.SIGKILL)
                kills += 1
        right, wrong = map(sum, zip(*(future.result() for future in futures), strict=True))
    print(f"{right} right, {wrong} wrong, {kills} kills, {time.monotonic() - begun:.0f} s")
    fifth, growths = max(len(samples) // 5, 1), []
    for name, series in zip(("server", "spared worker"), zip(*samples, strict=True), strict=True):
        warm, last = median(series[fifth : 2 * fifth]), median(series[-fifth:])
        growths.append(last / warm - 1)
        print(
            f"{name}: {warm:.1f} MiB after warm-up, {last:.1f} MiB at the end, {growths[-1]:+.1%}"
        )
    return wrong > 0 or max(growths) >= 0.1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000))
