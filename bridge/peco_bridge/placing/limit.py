"""A lifetime that no placement of so many nodes passes, by counting shifts.

Give each point p a weight u from 0 to 1. It is covered in at most (1 − u)·T + u·S of T periods,
where S is its supply of shifts over the level. A new node adds at most its shifts times the
heaviest disc's weight to Σ u·S. Every period needs its share of the points, and that limits T.
Any weights give a bound, and subgradient steps look for those that give a low one.
"""

import math

import numpy as np

from peco_bridge.arrays import Floats, Ints
from peco_bridge.placing.choices import Choices, lattice
from peco_bridge.placing.filling import task_on_points
from peco_bridge.planning.network import discs_by_points
from peco_bridge.scenario.deployment import energy_of

_STEPS = 150
_MOST_CELLS, _MOST_PAIRS = 8000, 1_500_000


class PlacementLimit:
    def __init__(self, choices: Choices) -> None:
        d = choices.before
        self._task = task = task_on_points(d, 0)
        # New relays may join any node to the sink, so all count.
        self._supply = task.shifts @ task.covers / task.level
        self._gains = choices.gains(0) / task.level
        self._covers = choices.covers.astype(np.float32) if choices.area is None else None
        if area := choices.area:
            # Every disc lies within a slightly larger one around the middle of its cell.
            disc_points = choices.covers.nnz / len(choices.places)
            cells = min(_MOST_CELLS, _MOST_PAIRS / max(disc_points, 1))
            range_m = float(choices.ranges_m[0])
            step_m = np.clip(math.sqrt(area.area / cells), range_m / 50, range_m)
            middles, slack_m = lattice(area, step_m)
            ranges_m = np.full(len(middles), range_m + slack_m)
            self._covers = discs_by_points(d.ground, middles, ranges_m).astype(np.float32)
            self._gains = np.full(len(middles), self._gains[0])
        batteries_j = np.append(d.energy_j, choices.battery_j)
        self._longest = energy_of(d.scenario, batteries_j).most_periods()
        self._may_repeat = choices.area is not None

    def with_choices(self, count: int) -> int:
        task, covers, supply = self._task, self._covers, self._supply
        assert covers is not None
        weights, added = np.ones(task.targets), np.zeros(task.targets)
        lowest = self._longest
        for step in range(_STEPS):
            values = (covers @ weights.astype(np.float32)) * self._gains * (1 + 1e-5)
            heaviest = (
                np.full(count, values.argmax()) if self._may_repeat else np.argsort(-values)[:count]
            )
            if (periods_weight := task.needed - (1 - weights).sum()) > 1e-6:
                lowest = min(lowest, (weights @ supply + values[heaviest].sum()) / periods_weight)
            # Where the best answers so far leave a point short of that life, it should weigh more.
            added += (self._gains[heaviest] @ covers[heaviest] - added) * 2 / (step + 2)
            order = np.argsort(supply + added, kind="stable")
            wanted = _weights_for(supply + added, order, task.needed)
            weights += (wanted - weights) * 2 / (step + 3)
        return math.floor(lowest + 1e-6)


def _weights_for(supply: Floats, order: Ints, needed: int) -> Floats:
    """The best weights for a fixed supply: 1 for its thinnest points, and 0 for the others."""
    periods_weight = needed - len(supply) + np.arange(1, len(supply) + 1)
    lives = np.where(
        periods_weight > 0, supply[order].cumsum() / np.maximum(periods_weight, 1), np.inf
    )
    weights = np.zeros(len(supply))
    weights[order[: lives.argmin() + 1]] = 1
    return weights
