"""The tables of a report: each series' means, and the differences between series."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from peco_bridge.records.plan import PlanRecord
from peco_bridge.records.run import EARLY_PERIODS
from peco_bridge.reports.comparing.differences import (
    SIGNIFICANCE,
    Difference,
    is_significant,
    p_text,
)
from peco_bridge.reports.page import estimate_text
from peco_bridge.reports.summary import (
    AT_TARGET,
    Summary,
    by_series,
    estimate,
    sizes,
    target_text,
    varied,
)
from peco_bridge.reports.tables.table import Bold, Table
from peco_bridge.scenario.units import in_days
from peco_bridge.wording import counted


class _Measure(NamedTuple):
    head: str
    column: str  # in a CSV file, under the name that runs.csv gives it


_MEASURES = {
    AT_TARGET: _Measure("Lifetime at {target}", "lifetime_at_target"),
    "lifetime_95": _Measure("Lifetime 95", "lifetime_95"),
    "lifetime_50": _Measure("Lifetime 50", "lifetime_50"),
    "share_95": _Measure("Lifetime 95, % of bound", "lifetime_95_of_bound_pct"),
    "share_50": _Measure("Lifetime 50, % of bound", "lifetime_50_of_bound_pct"),
    "blind": _Measure("Longest blind spell", "longest_blind_periods"),
    "coverage": _Measure("Coverage (%)", "early_coverage_pct"),
    "active": _Measure("Active (%)", "early_active_pct"),
    "energy_50": _Measure("Energy a period (J)", "energy_per_period_50_j"),
    "delivered": _Measure("Delivered coverage (%)", "early_delivered_coverage_pct"),
    "arrived": _Measure("Readings arrived (%)", "early_delivery_ratio_pct"),
}
LIFETIMES = (AT_TARGET, "lifetime_50")
RATIOS = ("coverage", "active", "energy_50")
_MARKS = (
    " Runs were cut short: ≥ and ≤ mark a limit, and * a mean over fewer periods than it should "
    "cover."
)


def tables_of(
    runs: Sequence[Summary], of_lifetimes: Sequence[Difference], of_ratios: Sequence[Difference]
) -> list[Table]:
    """Each is narrow enough for a page."""
    has_sink = any(run.settings["sink"] for run in runs)
    is_95 = all((r.settings["target_coverage_pct"], r.settings["level"]) == (95, 1) for r in runs)
    heads = {name: m.head.format(target=target_text(runs)) for name, m in _MEASURES.items()}
    lifetimes = [AT_TARGET, "lifetime_95", "lifetime_50", "share_95", "share_50", "blind"]
    if is_95:
        heads[AT_TARGET] = heads["lifetime_95"]
        lifetimes.remove("lifetime_95")
    if_delivered = ", and with a sink only what is delivered" if has_sink else ""
    of_life = (
        f"Lifetime 95 counts the periods until coverage first falls below 95 %{if_delivered}. The "
        "bound is a proven limit on any protocol's lifetime in the same network. The blind spell "
        "is the most periods in a row, within the first lifetime here, that a point goes uncovered."
    )
    of_rest = f"Ratios are means over the first {EARLY_PERIODS} periods, energy over Lifetime 50."
    ratios = (*RATIOS, "delivered", "arrived") if has_sink else RATIOS
    tables = [
        _means("results", "Lifetimes", of_life, runs, {m: heads[m] for m in lifetimes}),
        _means("ratios", "Coverage and energy", of_rest, runs, {m: heads[m] for m in ratios}),
        _tests("differences", "Differences in lifetime", of_lifetimes, heads),
        _tests("ratio-differences", "Differences in coverage and energy", of_ratios, heads),
    ]
    return [table for table in tables if table.rows]


def plan_table(plan: PlanRecord) -> Table:
    figures = {
        ("Status", "status"): plan.status,
        ("Nodes", "nodes"): len(plan.deployment.ids),
        ("Lifetime", "lifetime"): plan.lifetime,
        ("In days", "lifetime_days"): round(in_days(plan.lifetime, plan.scenario.period_s), 3),
        ("Bound", "bound"): plan.bound,
        ("Longest blind spell", "longest_blind_periods"): plan.longest_blind_periods,
    }
    header, data = [head for head, _ in figures], {name: x for (_, name), x in figures.items()}
    note = "In periods. No plan passes the bound."
    return Table("results", "The plan", note, header, [list(map(str, data.values()))], [data])


def _means(
    name: str, title: str, note: str, runs: Sequence[Summary], heads: dict[str, str]
) -> Table:
    rows, data, settings, is_marked = [], [], ["protocol", *varied(runs), "nodes"], False
    for nodes, (label, series) in itertools.product(sizes(runs), by_series(runs).items()):
        if not (ours := [run for run in series if run.nodes == nodes]):
            continue
        found = {metric: estimate(ours, metric, nodes) for metric in heads}
        # A network whose lifetime is 0 has no energy a period, so a mean may be over fewer.
        cells = [estimate_text(value, networks=len(ours)) for value in found.values()]
        rows.append([label, str(nodes), str(len(ours)), *cells])
        row = {"series": label, **{n: ours[0].settings.get(n) for n in settings}}
        data.append(row | {"networks": len(ours)})
        for metric, value in found.items():
            column = _MEASURES[metric].column
            data[-1] |= {column: value.mean, f"{column}_half_width": value.half_width}
            data[-1] |= {f"{column}_count": value.count, f"{column}_cut_short": bool(value.caveat)}
            is_marked |= bool(value.caveat)
    if len(runs) > 1:
        note += " Each ± is a 95 % confidence interval."
    if is_marked:
        note += _MARKS
    return Table(name, title, note, ["Series", "Nodes", "Networks", *heads.values()], rows, data)


def _tests(
    name: str, title: str, differences: Sequence[Difference], heads: dict[str, str]
) -> Table:
    metrics = dict.fromkeys(d.metric for d in differences)
    rows = []
    for start in range(0, len(differences), len(metrics) or 1):
        pair = differences[start : start + len(metrics)]
        first, networks = pair[0], max(d.estimate.count for d in pair)
        condition = f" ({first.group.condition})" if first.group.condition else ""
        label = f"{first.entrant} − {first.baseline}{condition}"
        cells = [cell for d in pair for cell in _cells_of(d, networks)]
        rows.append([label, str(first.group.nodes), str(networks), *cells])
    count = sum(d.p is not None for d in differences)
    note = "Taken network by network, with all else alike."
    if count:
        note += (
            f" Bold is p < {SIGNIFICANCE} in a two-sided paired t test, after Holm's correction "
            f"for this table's {counted(count, 'test')}. Each ± is a 95 % confidence interval, "
            "without that correction."
        )
    if count < len(differences):
        note += " A test needs two networks, and runs that were not cut short."
    if any(d.estimate.caveat for d in differences):
        note += _MARKS
    header = ["Difference", "Nodes", "Networks"]
    for metric in metrics:
        header += [heads[metric], "Corrected p"] if metric in LIFETIMES else [heads[metric]]
    return Table(name, title, note, header, rows, list(map(_numbers_of, differences)))


def _numbers_of(d: Difference) -> dict[str, Any]:
    limit = {"≥": "at least", "≤": "at most", "?": "unknown"}.get(d.estimate.caveat)
    return {
        "series": d.entrant,
        "baseline": d.baseline,
        "condition": d.group.condition,
        "nodes": d.group.nodes,
        "measure": _MEASURES[d.metric].column,
        "networks": d.estimate.count,
        "difference": d.estimate.mean,
        "half_width": d.estimate.half_width,
        "cut_short": limit,
        "p": d.p,
        "p_holm": d.corrected_p,
    }


def _cells_of(d: Difference, networks: int) -> list[str]:
    """A page has room for p only beside the lifetimes."""
    text = estimate_text(d.estimate, "+", networks).replace("-", "−")
    text = Bold(text) if is_significant(d.corrected_p) else text
    if d.metric not in LIFETIMES:
        return [text]
    return ["cut short" if d.estimate.caveat == "?" else text, p_text(d.corrected_p)]
