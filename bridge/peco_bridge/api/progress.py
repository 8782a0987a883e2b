"""One line that says how far long work is: on a terminal, in a log or in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta

Show = Callable[[str], None]

_LOG_EVERY_S = 5.0
_NOTEBOOK_EVERY_S = 0.25  # Jupyter drops the output of a cell that sends too much


def status_line() -> AbstractContextManager[Show]:
    """It is redrawn, and gone at the end. In a log, a new line comes every few seconds."""
    return _in_cell() if _is_notebook() else _on_stderr()


def notebook_line() -> AbstractContextManager[Show]:
    """The same in a notebook only, for functions that a script may call thousands of times."""
    return _in_cell() if _is_notebook() else nullcontext(lambda text: None)


def of_a_run(show: Show) -> Callable[[int, int, float], None]:
    return lambda period, alive, coverage_pct: show(
        f"period {period}: {alive} nodes alive, coverage {coverage_pct:.1f} %"
    )


def of_a_search(show: Show) -> Callable[[int, int], None]:
    return lambda best, bound: show(f"planning: {best} periods of at most {bound}")


def of_a_campaign(show: Show) -> Callable[[int, int, float], None]:
    return lambda done, total, left_s: show(
        f"{done} of {total} runs done, about {timedelta(seconds=round(left_s))} left"
    )


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _in_cell() -> Iterator[Show]:
    display = sys.modules["IPython.display"].display
    line = display({"text/plain": "starting ..."}, raw=True, display_id=True)
    try:
        yield _every(_NOTEBOOK_EVERY_S, lambda text: line.update({"text/plain": text}, raw=True))
    finally:
        line.update({"text/plain": "", "text/html": ""}, raw=True)


@contextmanager
def _on_stderr() -> Iterator[Show]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    if console.is_terminal:
        with Live(console=console, transient=True, redirect_stdout=False) as live:
            yield lambda text: live.update(Text(text))
    else:
        yield _every(_LOG_EVERY_S, lambda text: console.out(text, highlight=False))


def _every(pause_s: float, show: Show) -> Show:
    due_s = 0.0

    def show_if_due(text: str) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + pause_s
            show(text)

    return show_if_due
