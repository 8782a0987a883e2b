"""When a search must stop, and whom it tells how far it is."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from peco_bridge.compiled import time_but_for_compiling_s
from peco_bridge.errors import InputError
from peco_bridge.planning.task import Progress, Stop


@dataclass
class Clock:
    """It starts when it is made. The search asks it every few milliseconds."""

    time_limit_s: float = math.inf
    progress: Progress | None = None
    stopped: Stop | None = None
    _start_s: float = field(default_factory=time_but_for_compiling_s)

    def __post_init__(self) -> None:
        if not self.time_limit_s >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit_s}")

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C stops the search, and a second one does what it did before."""
        earlier = signal.getsignal(signal.SIGINT)
        if earlier is None or threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            self.stopped = "interrupt"
            signal.signal(signal.SIGINT, earlier)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)

    def must_stop(self) -> bool:
        if self.stopped is None and time_but_for_compiling_s() - self._start_s >= self.time_limit_s:
            self.stopped = "time limit"
        return self.stopped is not None
