"""What each revision of the model computes differently from the one before it.

A change that moves any run's numbers gets a row here, under the next `MODEL_REVISION`. A campaign
then refuses to put new runs beside old ones that the row applies to.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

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


CHANGES = (
    Change(
        1,
        "the default subregions and grid step now scale with a sensing range outside 2.5 to 10 m",
        _had_unscaled_defaults,
    ),
    Change(1, "the deployment file was misread", _had_other_nodes),
    Change(1, "the csma channel has changed", lambda run, _: run.scenario.channel == "csma"),
    Change(1, "peco-coop has changed", lambda run, _: run.scenario.protocol == "peco-coop"),
)


def changes_since(run: RunRecord, now: Deployment) -> list[str]:
    """Why this release might not give a stored run's numbers. Empty if it would."""
    if run.model_revision > MODEL_REVISION:
        return [f"peco-bridge {run.package_version} has a later model, so upgrade this one"]
    return [c.what for c in CHANGES if c.revision > run.model_revision and c.applies(run, now)]
