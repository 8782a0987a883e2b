"""How quickly the command starts, and how quickly a signal ends everything."""

import signal
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from peco_bridge.peers.omnetpp.installation import find_omnetpp
from support import faulty
from support.commands import Family, eventually, execute, started, succeeded


def duration_s(command):
    begun = time.perf_counter()
    # Without the thread limit that the other benchmarks run under: as a user's shell has it.
    succeeded(execute(["env", "-u", "OPENBLAS_NUM_THREADS", *command]))
    return time.perf_counter() - begun


def shutdown_s(peer, command, number):
    """From a signal during a hanging solve until the last process and scratch file have gone."""
    family = Family()
    with tempfile.TemporaryDirectory() as faults, tempfile.TemporaryDirectory() as scratch:
        Path(faults, "hang").touch()
        run = ["run", f"--peer={peer}", f"--protocol={faulty.NAME}"]
        arguments = {
            "run": run,
            "campaign": ["campaign", "paper", *run[1:], f"--out={faults}/out"],
            "launch": ["launch", f"--scheduler={faulty.NAME}", "--", "peco-bridge", *run],
        }
        env = family.env | {"FAULTS": faults, "TMPDIR": scratch}
        with started(["peco-bridge", *arguments[command]], env) as process:
            eventually(Path(faults, "did-hang").exists, 120)
            begun = time.perf_counter()
            process.send_signal(number)
            eventually(lambda: not family.members() and not any(Path(scratch).iterdir()))
            return time.perf_counter() - begun


if __name__ == "__main__":
    commands = (["peco-bridge", "--help"], [sys.executable, "-c", "import numpy"])
    help_s, numpy_s = map(
        median, zip(*([duration_s(c) for c in commands] for _ in range(21)), strict=True)
    )
    print(f"--help {help_s * 1e3:.0f} ms, numpy {numpy_s * 1e3:.0f} ms, {help_s / numpy_s:.2f}×")
    peers = ["mock", "omnetpp"] if find_omnetpp() else ["mock"]
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        worst_s = max(
            shutdown_s(p, c, number) for p in peers for c in ("run", "campaign", "launch")
        )
        print(f"{number.name}: everything has gone after at most {worst_s:.2f} s")
