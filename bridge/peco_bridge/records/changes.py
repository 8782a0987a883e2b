"""What each revision of the model computes differently from the one before it.

A change that moves any run's numbers gets a row here, under the next `MODEL_REVISION`. A campaign
then refuses to put new runs beside old ones that the row applies to.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from peco_bridge.geometry.field import Rectangle
from peco_bridge.records.run import MODEL_REVISION, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.scale import scale_of


class Change(NamedTuple):
    revision: int
    what: str
    applies: Callable[[RunRecord, Deployment], bool]  # a stored run, and its network as made now


def _had_unscaled_defaults(run: RunRecord, now: Deployment) -> bool:
    then = (run.scenario.subregions, run.scenario.grid_step_m)
    is_scaled = scale_of(now.typical_range_m) != 1
    return is_scaled and then != (now.scenario.subregions, now.scenario.grid_step_m)


def _had_other_nodes(run: RunRecord, now: Deployment) -> bool:
    if now.scenario.deployment is None:
        return False
    if tuple(node.id for node in run.nodes) != now.ids:
        return True
    then = [(node.x, node.y, node.range_m, node.initial_energy_j) for node in run.nodes]
    table = np.column_stack([now.positions, now.ranges_m, now.energy_j])
    return not np.allclose(then, table, rtol=1e-12, atol=1e-9)


def _was_crowded(run: RunRecord, now: Deployment) -> bool:
    """As in the model's radio/Crowding.cc."""
    s, share = run.scenario, _share_in_range(now.field, now.radio_range_m)
    return s.channel != "ideal" and s.traits.has_leaders and s.nodes > max(200, 150 / share)


def _had_a_wide_subregion(run: RunRecord, now: Deployment) -> bool:
    """Whether the solver may now anneal a subregion first.

    It does so where the average target has at most 12 % of the sensors. That is known only when a
    period is solved, so the limit on this estimate leaves room for borders and uneven layouts.
    """
    if run.scenario.protocol not in ("peco", "dilco") or run.scenario.solve_limit_s < 3:
        return False
    most_sensors = int(np.bincount(now.subregions.cell_of(now.positions)).max())
    share = _share_in_range(now.subregions.block(0), now.typical_range_m)
    return most_sensors >= 150 and share <= 0.18


def _share_in_range(area: Rectangle, range_m: float) -> float:
    """About how much of an area one disc holds, if it is taken for a square of its own size."""
    side_m = math.sqrt(math.pi) * range_m
    return math.prod(side_m / max(side_m, m) for m in (area.width, area.height))


CHANGES = (
    Change(
        1,
        "the default subregions and grid step now scale with a sensing range outside 2.5 to 10 m",
        _had_unscaled_defaults,
    ),
    Change(1, "the deployment file was misread", _had_other_nodes),
    Change(1, "the csma channel has changed", lambda run, _: run.scenario.channel == "csma"),
    Change(1, "peco-coop has changed", lambda run, _: run.scenario.protocol == "peco-coop"),
    Change(2, "the deployment file was misread", _had_other_nodes),
    Change(2, "peco-plan has changed", lambda run, _: run.scenario.protocol == "peco-plan"),
    Change(2, "leaders have more time on a crowded channel", _was_crowded),
    Change(3, "peco-coop has changed", lambda run, _: run.scenario.protocol == "peco-coop"),
    Change(3, "peco-plan has changed", lambda run, _: run.scenario.protocol == "peco-plan"),
    Change(3, "a wide subregion now starts from an annealed schedule", _had_a_wide_subregion),
)


def changes_since(run: RunRecord, now: Deployment) -> list[str]:
    """Why this release might not give a stored run's numbers. Empty if it would."""
    if run.model_revision > MODEL_REVISION:
        return [f"peco-bridge {run.package_version} has a later model, so upgrade this one"]
    since = (change for change in CHANGES if change.revision > run.model_revision)
    return list(dict.fromkeys(change.what for change in since if change.applies(run, now)))
