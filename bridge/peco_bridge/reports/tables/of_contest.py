"""A contest's tables. Each has a column for each condition, but for the leads and differences."""

from collections.abc import Callable, Iterable

from peco_bridge.errors import unknown
from peco_bridge.reports.comparing.differences import holm, p_text, paired_p
from peco_bridge.reports.comparing.leads import Lead
from peco_bridge.reports.page import estimate_text
from peco_bridge.reports.standings import Standings
from peco_bridge.reports.summary import Estimate
from peco_bridge.reports.tables.table import Bold, Table

# fmt: off
BY_PROTOCOL = {
    "lifetime": ("Lifetime",
        "Periods until the coverage first falls below the column's level. With a sink, only the "
        "nodes whose readings arrived count. Each protocol has its best setting for each "
        "condition, chosen on these same networks, which flatters one with many settings."),
    "periods_held": ("Periods held", "All periods in which the level holds, in a row or not."),
    "longest_blind_periods": ("Longest blind spell",
        "The most periods in a row for which a point in some node's range is uncovered, during "
        "the lifetime of the setting that lives longest. Shorter is better."),
    "lifetime_99": ("Lifetime judged at 99 %", "Periods until it first falls below 99 %."),
}
BY_ENTRANT = {
    "lifetime": ("Lifetime of every setting",
        "Bold is the longest mean on the networks that all have finished; its lead may lie within "
        "the intervals. peco-plan always has a sink, also where the others pay for none."),
    "coverage_pct": ("Mean delivered coverage (%)",
        "During each run's lifetime, so a run with lifetime 0 has none."),
    "plan_share_pct": ("Share of the best plan (%)",
        "The best plan pays for no packet, and meets no loss or failure. It is the result of a "
        "search, so a share may pass 100 %."),
    "bound_share_pct": ("Share of the bound (%)",
        "No protocol passes the bound. It is higher with failures, which spare a node part of its "
        "shift."),
}
# fmt: on
_REFERENCES = {"best plan": "best_plan", "bound": "bound"}

_Cell = tuple[Estimate, bool]  # and whether it is the best


def protocol_table(standings: Standings, metric: str) -> Table:
    by = "lifetime" if metric == "longest_blind_periods" else metric

    def cell(protocol: str, condition: str) -> _Cell:
        entrant = standings.best_of([protocol], condition, by)
        is_best = by == metric and entrant == standings.best_of(standings.protocols, condition, by)
        return standings.estimate(entrant, condition, metric), is_best

    return _table(f"best_{metric}", BY_PROTOCOL[metric], standings, standings.protocols, cell)


def entrant_table(standings: Standings, metric: str) -> Table:
    def cell(name: str, condition: str) -> _Cell:
        if name in _REFERENCES:
            return standings.reference(condition, _REFERENCES[name]), False
        is_best = metric != "coverage_pct" and name in standings.best(condition)
        return standings.estimate(name, condition, metric), is_best

    names = [*standings.entrants, *(_REFERENCES if metric == "lifetime" else ())]
    return _table(metric, BY_ENTRANT[metric], standings, names, cell)


def _table(
    name: str,
    words: tuple[str, str],
    standings: Standings,
    rows: Iterable[str],
    cell: Callable[[str, str], _Cell],
) -> Table:
    networks = {
        condition: max(standings.estimate(e, condition).count for e in standings.entrants)
        for condition in standings.levels_pct
    }
    texts, data = [], []
    for row in rows:
        texts.append([row])
        for condition, most in networks.items():
            value, is_best = cell(row, condition)
            text = estimate_text(value, networks=most)
            texts[-1].append(Bold(text) if is_best else text)
            numbers = {"networks": value.count, "mean": value.mean, "half_width": value.half_width}
            data.append({"entrant": row, "condition": condition, **numbers, "mark": value.caveat})
    heads = (f"{c} ({standings.levels_pct[c]} %, n = {count})" for c, count in networks.items())
    return Table(name, *words, ["Entrant", *heads], texts, data)


def leads_table(leads: list[Lead]) -> Table:
    rows = []
    for lead in leads:
        ratios = (lead.lifetime, lead.at_equal_coverage, lead.periods_held)
        rival = f"{lead.rival}, at {lead.rival_coverage_pct:.1f} %"
        texts = ("–" if ratio is None else f"{ratio:.2f}" for ratio in ratios)
        rows.append([f"{lead.condition}: {lead.protocol}", rival, *texts])
    return Table(
        "leads",
        "Leads over the best rival",
        "Ratios of means, with each side at its best setting. At equal coverage, the lifetime is "
        "read off the protocol's curve at the rival's mean coverage; a dash means that none of its "
        "settings covers as much.",
        ["Condition", "Best rival", "Lifetime", "At equal coverage", "Periods held"],
        rows,
        [lead._asdict() for lead in leads],
    )


def differences_table(standings: Standings, baseline: str) -> Table:
    if baseline not in standings.protocols:
        raise unknown("baseline", baseline, standings.protocols)
    differences = {}
    for condition in standings.levels_pct:
        theirs = standings.scores_of(standings.best_of([baseline], condition), condition)
        for protocol in (p for p in standings.protocols if p != baseline):
            ours = standings.scores_of(standings.best_of([protocol], condition), condition)
            pairs = [(ours[seed], theirs[seed]) for seed in sorted(ours.keys() & theirs.keys())]
            if pairs and not any(a.cut_short or b.cut_short for a, b in pairs):
                differences[condition, protocol] = [a.lifetime - b.lifetime for a, b in pairs]
    p_values = holm([paired_p(values) for values in differences.values()])
    rows, data = [], []
    for (condition, protocol), p in zip(differences, p_values, strict=True):
        value = Estimate.of(differences[condition, protocol])
        rows.append([f"{condition}: {protocol}", estimate_text(value), p_text(p)])
        numbers = {"mean": value.mean, "half_width": value.half_width, "p": p}
        data.append({"condition": condition, "protocol": protocol, **numbers})
    title = f"Lifetime less that of {baseline}"
    note = (
        "On the same networks, with each at its best setting. p is from a paired t test, with "
        "Holm's correction for this table, but not for the choice of settings."
    )
    return Table("differences", title, note, ["Condition", "Difference", "p"], rows, data)
