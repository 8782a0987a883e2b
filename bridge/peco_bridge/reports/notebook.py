"""A run or a plan as a notebook shows it: its answer, a few figures, and what was assumed."""

from collections.abc import Iterable, Mapping
from html import escape

from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.records.diagnostics import diagnose
from peco_bridge.records.plan import PlanRecord
from peco_bridge.records.run import RunRecord
from peco_bridge.reports.answers import Record, answer, blind_spell
from peco_bridge.scenario.units import span_text


def run_html(run: RunRecord) -> str:
    s = run.scenario
    facts = {
        "Network": f"{len(run.nodes)} nodes, seed {s.seed}, {s.channel} channel, peer {run.peer}",
        "Periods": f"{len(run.periods)}; {run.ending}",
    }
    for x in THRESHOLDS_PCT:
        span = span_text(run.lifetime(x), s.period_s)
        facts[f"Lifetime at {x} %"] = f"≥ {span}" if run.is_cut_short(x) else span
    return _html(run, facts, (f"Take care: {text}." for text in diagnose(run).values()))


def plan_html(plan: PlanRecord, more: Mapping[str, str]) -> str:
    active = sum(map(len, plan.periods)) / plan.lifetime
    facts = {
        "Nodes": f"{len(plan.deployment.ids)}, with {active:.1f} active on average",
        "Bound": f"{plan.bound} periods, which no plan passes",
        "Status": "optimal" if plan.status == "optimal" else "feasible: a longer plan may exist",
    }
    notes = [f"The search was stopped by the {plan.stopped}."] if plan.stopped else []
    return _html(plan, {**more, **facts}, notes)


def _html(record: Record, facts: Mapping[str, str], notes: Iterable[str]) -> str:
    rows = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for name, text in facts.items()
    )
    parts = [
        f"<p><strong>{escape(answer(record))}</strong> {escape(blind_spell(record))}</p>",
        f'<table style="margin-left: 0">{rows}</table>',
        *(f"<p>{escape(note)}</p>" for note in notes),
    ]
    if record.assumptions:
        items = "".join(f"<li>{escape(line)}</li>" for line in record.assumptions)
        parts.append(f"<p>What was read, and what was assumed:</p><ul>{items}</ul>")
    return "".join(parts)
