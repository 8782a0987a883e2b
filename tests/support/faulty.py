"""A scheduler that is PeCO, but for the faults that files in $FAULTS order."""

import os
import time
from pathlib import Path

from peco_bridge import Schedule
from peco_bridge.schedulers.peco import peco

NAME = "support.faulty:schedule"
NOBODY = "support.faulty:nobody"


def ordered(fault):
    """A file "always-X" orders X every time, and a file "X" orders it once."""
    folder = Path(os.environ["FAULTS"])
    if (folder / f"always-{fault}").exists():
        return True
    try:
        (folder / fault).rename(folder / f"did-{fault}")
    except FileNotFoundError:
        return False
    return True


def nobody(problem):
    return Schedule([])


def schedule(problem):
    if not problem.alive.all() and ordered("hang-late"):
        time.sleep(300)
    if ordered("abort"):
        os.abort()
    if ordered("hang"):
        time.sleep(300)
    if ordered("dawdle"):
        time.sleep(4)
    if problem.settings.alpha == 13:
        raise ZeroDivisionError("unlucky")
    print("a scheduler's chatter must not reach the command's stdout", flush=True)
    return peco(problem)


NEAR_SINK = "support.faulty:near_sink"


def near_sink(problem):
    distances_m = ((problem.positions - problem.sink) ** 2).sum(axis=1) ** 0.5
    return Schedule((problem.alive & (distances_m <= problem.radio_range_m)).nonzero()[0].tolist())
