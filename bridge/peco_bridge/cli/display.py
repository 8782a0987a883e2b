"""Progress on stderr, and tables on stdout."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from peco_bridge.scenario.record import Progress, RunRecord

_LOG_EVERY_S = 5.0


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """One line that is redrawn on a terminal. In a log, a new line every few seconds."""
    console = Console(stderr=True)
    if console.is_terminal:
        with Live(console=console, transient=True, redirect_stdout=False) as live:
            yield lambda text: live.update(Text(text))
        return
    due = 0.0

    def log(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY_S
            console.out(text, highlight=False)

    yield log


@contextmanager
def period_progress() -> Iterator["Progress"]:
    with status_line() as show:
        yield lambda period, alive, coverage_pct: show(
            f"period {period}: {alive} nodes alive, coverage {coverage_pct:.1f} %"
        )


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers: bool = True) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(name, justify="right" if index and numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)


def print_summary(record: "RunRecord") -> None:
    from peco_bridge.scenario.record import EARLY_PERIODS, THRESHOLDS_PCT

    scenario = record.scenario
    peer = f"omnetpp {record.omnetpp_version}" if record.peer == "omnetpp" else record.peer
    print(
        f"{scenario.protocol}: {len(record.nodes)} nodes, seed {scenario.seed}, "
        f"{scenario.channel} channel, peer {peer}, {len(record.periods)} periods\n"
    )
    rows = []
    for threshold in THRESHOLDS_PCT:
        energy_j = record.energy_per_period_j(threshold)
        lifetime = f"{'≥ ' * record.is_cut_short(threshold)}{record.lifetime(threshold)}"
        rows.append([f"{threshold} %", lifetime, "-" if energy_j is None else f"{energy_j:.1f}"])
    print_table(["Coverage", "Lifetime (periods)", "Energy a period (J)"], rows)
    if early := min(len(record.periods), EARLY_PERIODS):
        coverage, active = record.early_mean("coverage_pct"), record.early_mean("active_pct")
        span = f"{early} periods" if early > 1 else "period"
        print(f"\nFirst {span}: coverage {coverage:.2f} %, active {active:.2f} %")
    else:
        print(f"\nNo node has the {scenario.threshold_j:g} J that it needs to take part.")
    if counts := [f"{name.replace('_', ' ')} {n}" for name, n in record.counters.items() if n]:
        print(f"Counted: {', '.join(counts)}")
