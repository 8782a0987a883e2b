"""Deadlines that leave out the time for which this process was suspended."""

import selectors
import time
from collections.abc import Callable

SLICE_S = 0.25
_LONGEST_STEP_S = 2 * SLICE_S


class SuspensionAwareClock:
    """Seconds since it was made. It must be read at least four times a second.

    A longer gap is taken for a suspension, as by Ctrl-Z, a debugger or a laptop's lid. The other
    side may have been stopped too, or asked nothing, so little of that gap counts against it.
    """

    def __init__(self) -> None:
        self._read_at = time.monotonic()
        self._awake_s = 0.0

    def now(self) -> float:
        before, self._read_at = self._read_at, time.monotonic()
        self._awake_s += min(self._read_at - before, _LONGEST_STEP_S)
        return self._awake_s


def becomes_ready(selector: selectors.BaseSelector, within_s: float) -> bool:
    """In place of `selector.select`, which gives up without a look after a long suspension."""
    return happens(selector.select, within_s)


def happens(wait: Callable[[float], object], within_s: float) -> bool:
    """Whether `wait`, which is given a timeout, returns something true in time."""
    clock = SuspensionAwareClock()
    while not wait(SLICE_S):
        if clock.now() > within_s:
            return False
    return True
