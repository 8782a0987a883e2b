"""The map of a run or a plan, as the data that templates/map.js draws."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from peco_bridge.energy import joules
from peco_bridge.records.plan import PlanRecord
from peco_bridge.records.run import RunRecord
from peco_bridge.reports.answers import Record, answer, blind_spell
from peco_bridge.reports.layers import layers_of, rings_of
from peco_bridge.reports.page import Link, write_page
from peco_bridge.scenario.loading import as_json


def write_plan_page(
    plan: PlanRecord, path: Path, marked: Sequence[str] = (), links: Sequence[Link] = ()
) -> None:
    """`marked` are the ids of nodes that are new, or have a new battery."""
    title, maps = answer(plan), [map_of("Plan", plan, marked)]
    shared = as_json(plan.scenario)
    write_page(path, "plan.html", title=title, plan=plan, links=links, maps=maps, shared=shared)


def map_of(label: str, record: Record, marked: Sequence[str] = ()) -> dict[str, Any]:
    d, watch = record.deployment, record.watch
    layers, point, is_marked = layers_of(watch), watch.blindest_point, set(marked)
    places, positions = d.site.place_texts(d.positions), d.positions.round(3).tolist()
    rows = zip(d.ids, positions, d.ranges_m.round(3), d.energy_j, places, strict=True)
    nodes = [
        {"id": name, "x": x, "y": y, "range": range_m, "battery": energy_j, "place": place}
        | ({"marked": True} if name in is_marked else {})
        for name, (x, y), range_m, energy_j, place in rows
    ]
    life = _planned(record, nodes) if isinstance(record, PlanRecord) else _simulated(record, nodes)
    return {
        "label": label,
        "answer": answer(record),
        "blindSpell": blind_spell(record),
        "assumptions": record.assumptions,
        "field": d.field.corners,
        "rings": [ring.round(3).tolist() for ring in rings_of(d.ground)],
        "targets": d.site.targets,
        "sink": d.sink,
        "blindest": None if point is None else d.ground.point(point).tolist(),
        "pixels": layers.corners,
        "covered": layers.covered_pct.astype(int).tolist(),
        "blind": layers.blind_periods.astype(int).tolist(),
        "reachable": watch.reachable_pct,
        "held": watch.periods,
        **life,
    }


def _planned(plan: PlanRecord, nodes: list[dict[str, Any]]) -> dict[str, Any]:
    s, discs = plan.scenario, plan.deployment.discs
    return {
        "nodes": nodes,
        "joules": [joules(mw, s.period_s) for mw in (s.active_mw, s.sleep_mw)],
        "periods": [
            {"coverage": round(discs.coverage_pct(active, s.level), 3), "active": active}
            for active in plan.sensors
        ],
    }


def _simulated(run: RunRecord, nodes: list[dict[str, Any]]) -> dict[str, Any]:
    index: dict[str | None, int] = {node.id: k for k, node in enumerate(run.nodes)}
    index[None] = -1  # the sink
    periods = []
    for p in run.periods:
        period: dict[str, Any] = {"coverage": p.coverage_pct, "alive": p.alive}
        period["active"] = [index[k] for k in p.active]
        period["leaders"] = [index[k] for k in p.leaders or []]
        if p.delivered is not None:
            hops = zip(p.delivered, p.first_hop or [], strict=True)
            period["routes"] = [(index[node], index[to]) for node, to in hops]
            period["delivered"] = p.delivered_coverage_pct
        periods.append(period)
    ends = ({"left": n.residual_energy_j, "lastAlive": n.last_alive_period} for n in run.nodes)
    return {
        "nodes": [node | end for node, end in zip(nodes, ends, strict=True)],
        "subregions": run.scenario.subregions if run.scenario.traits.has_leaders else None,
        "periods": periods,
    }
