"""Tables and a run's summary, on stdout."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from peco_bridge.defaults import THRESHOLDS_PCT

if TYPE_CHECKING:
    from peco_bridge.records.run import RunRecord

_IN_WORDS = ("unproven", "capped")  # the counters that get a sentence of their own


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers: bool = True) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(name, justify="right" if index and numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)


def print_assumptions(lines: list[str]) -> None:
    if lines:
        print(*lines, sep="\n", end="\n\n")


def print_summary(record: "RunRecord") -> None:
    from peco_bridge.records.run import EARLY_PERIODS
    from peco_bridge.reports.answers import answer, blind_spell
    from peco_bridge.scenario.units import in_days

    scenario = record.scenario
    print_assumptions(record.assumptions)
    print(f"{answer(record)}\n{blind_spell(record)}".strip(), end="\n\n")
    peer = f"omnetpp {record.omnetpp_version}" if record.peer == "omnetpp" else record.peer
    if record.inet_version:
        peer += f" with INET {record.inet_version}"
    print(
        f"{scenario.protocol}: {len(record.nodes)} nodes, seed {scenario.seed}, "
        f"{scenario.channel} channel, peer {peer}, {len(record.periods)} periods"
    )
    print(f"{_field_of(record)}\n")
    rows = []
    for threshold in THRESHOLDS_PCT:
        energy_j = record.energy_per_period_j(threshold)
        lifetime = f"{'≥ ' if record.is_cut_short(threshold) else ''}{record.lifetime(threshold)}"
        energy = "-" if energy_j is None else f"{energy_j:.1f}"
        days = f"{in_days(record.lifetime(threshold), scenario.period_s):.1f}"
        rows.append([f"{threshold} %", lifetime, energy, days])
    counted = "Delivered coverage" if scenario.sink else "Coverage"
    print_table([counted, "Lifetime (periods)", "Energy a period (J)", "Lifetime (days)"], rows)
    if early := min(len(record.periods), EARLY_PERIODS):
        coverage, active = record.early_mean("coverage_pct"), record.early_mean("active_pct")
        span = f"{early} periods" if early > 1 else "period"
        print(f"\nFirst {span}: coverage {coverage:.2f} %, active {active:.2f} %")
        if scenario.sink:
            print(_deliveries_of(record))
    elif not record.stopped:
        print(f"\nNo node has the {scenario.threshold_j:g} J that it needs to take part.")
    counters = {name: n for name, n in record.counters.items() if n and name not in _IN_WORDS}
    if counters:
        print("Counted:", ", ".join(f"{k.replace('_', ' ')} {n}" for k, n in counters.items()))
    for caveat in _caveats(record):
        print(f"\n{caveat}")


def _deliveries_of(record: "RunRecord") -> str:
    from peco_bridge.records.run import DELIVERY_FIGURES

    sink = record.scenario.sink
    place = f"({sink[0]:.10g}, {sink[1]:.10g})" if isinstance(sink, tuple) else "the centre"
    if record.site.sink:
        place = f"node {record.site.sink[0]}"
    coverage_pct, ratio_pct, hops, delay_s = map(record.early_mean, DELIVERY_FIGURES)
    if hops is None:
        return f"No reading reached the sink at {place}"
    return (
        f"At the sink at {place}: coverage {coverage_pct:.2f} %, {ratio_pct:.2f} % of the "
        f"readings, after {hops:.1f} hops and {delay_s:.2f} s"
    )


def _field_of(record: "RunRecord") -> str:
    scenario = record.scenario
    x_min, y_min, x_max, y_max = record.field_bounds_m
    width_m, height_m = x_max - x_min, y_max - y_min
    text = f"Field {width_m:g} x {height_m:g} m"
    if scenario.projection:
        text += " (projected from latitude and longitude)"
    elif x_min or y_min:
        text += f" from ({x_min:.10g}, {y_min:.10g})"
    columns, rows = scenario.subregions or (1, 1)
    text += f", {columns} x {rows} subregions of {width_m / columns:g} x {height_m / rows:g} m"
    if not scenario.traits.has_leaders:
        text += f" (which {scenario.protocol} does not use)"
    return f"{text}, grid step {scenario.grid_step_m:g} m"


def _caveats(record: "RunRecord") -> Iterator[str]:
    """What limits the result, in plain words."""
    scenario, counters = record.scenario, record.counters
    if any(map(record.is_cut_short, THRESHOLDS_PCT)):
        yield (
            f"The run was cut short: it was {record.ending}. A lifetime marked ≥ had not ended, so "
            "it may be far longer, and its energy is a mean over the periods that were run."
        )
    elif record.stopped and not scenario.plan:
        yield f"The run was {record.ending}, when all of these lifetimes had ended."
    held = record.periods[1 : record.lifetime(scenario.target_coverage_pct)]
    if gaps := [p.handover_coverage_pct for p in held if p.handover_coverage_pct is not None]:
        yield (
            "While the leaders take turns, only the last period's survivors sense. While the "
            f"target held, they covered {fmean(gaps):.1f} % on average and {min(gaps):.1f} % at "
            "worst. The lifetimes do not count that."
        )
    solves = max(counters.get(name, 0) for name in ("decisions", *_IN_WORDS))
    if unproven := counters.get("unproven"):
        gap = record.largest_gap
        within = "" if gap is None else f" (within {100 * gap:.2g} % of the optimum)"
        more = ", or use more --subregions" if scenario.traits.has_leaders else ""
        yield (
            f"{unproven} of {solves} solves were not proven optimal within the time limit of "
            f"{scenario.solve_limit_s:g} s, so the best schedule found was used{within}. Optimal "
            "ones could give another coverage and lifetime, and this run may not repeat exactly. "
            f"Raise --solve-limit{more}."
        )
    capped = counters.get("capped")
    if capped and scenario.traits.takes_turns:
        yield (
            f"In {capped} of {solves} turns the slot of {scenario.coop_slot_s:g} s ran out, and "
            "the leader used the best schedule that it had by then. A longer --coop-slot could "
            "give a longer life."
        )
    elif capped:
        yield (
            f"{capped} of {solves} solves would take a mote longer than the cap of "
            f"{scenario.max_computation_s:g} s, and were charged for that time only. So the energy "
            "for computing and listening is too low, and the lifetimes may be too long. Raise "
            "--max-computation (and --deadline), or use more --subregions."
        )
