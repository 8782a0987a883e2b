"""The plan record: a plan with its nodes, its site and its scenario, and its JSON form."""

import json
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from peco_bridge.arrays import Flags, Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.history import CoverageHistory
from peco_bridge.records.network import recorded_deployment, site_json
from peco_bridge.records.stored import FORMAT, read_stored
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import as_json
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.site import Site
from peco_bridge.scenario.units import in_days
from peco_bridge.solver.milp import Status
from peco_bridge.version import __version__


@dataclass(frozen=True, repr=False)
class PlanRecord:
    """The ids of each period's active nodes, and a number of periods that no plan passes."""

    periods: list[list[str]]
    bound: int
    status: Status
    stopped: str | None  # "time limit" or "interrupt"
    deployment: Deployment
    assumptions: list[str]

    def __repr__(self) -> str:
        figures = f"lifetime={self.lifetime}, bound={self.bound}, status={self.status!r}"
        return f"{type(self).__name__}({figures})"

    @property
    def scenario(self) -> Scenario:
        """The parameters that it was made for."""
        return self.deployment.scenario

    @property
    def lifetime(self) -> int:
        """The number of its periods."""
        return len(self.periods)

    @property
    def targets(self) -> Floats | None:
        """The x and y of each point to cover, in metres. None stands for the grid."""
        return self.deployment.ground.points if self.deployment.site.targets else None

    @cached_property
    def sensors(self) -> list[list[int]]:
        """Each period's active nodes, by their places in the deployment."""
        index = {node: k for k, node in enumerate(self.deployment.ids)}
        return [[index[node] for node in active] for active in self.periods]

    @cached_property
    def watch(self) -> CoverageHistory:
        """How well each point of the ground is covered over the plan."""
        return self.deployment.discs.watch(self.sensors)

    @property
    def longest_blind_periods(self) -> int:
        """The most periods in a row for which a point in some node's range is uncovered."""
        return self.watch.longest_blind_periods

    @property
    def reachable_pct(self) -> float:
        """The share of the ground that is within some node's range, in per cent."""
        return self.watch.reachable_pct

    def table(self) -> Flags:
        """Nodes × periods: True where a node is active."""
        table = np.zeros((len(self.deployment.ids), self.lifetime), bool)
        for period, active in enumerate(self.sensors):
            table[active, period] = True
        return table

    def to_json(self) -> str:
        """The record as the text of a file."""
        return json.dumps(self._document())

    def _document(self) -> dict[str, Any]:
        d = self.deployment
        columns = zip(d.ids, d.positions.tolist(), d.ranges_m, d.energy_j, strict=True)
        return {
            "format": FORMAT,
            "package_version": __version__,
            "lifetime": self.lifetime,
            "lifetime_days": in_days(self.lifetime, d.scenario.period_s),
            "bound": self.bound,
            "status": self.status,
            "stopped": self.stopped,
            "sink": d.sink,
            "scenario": as_json(d.scenario),
            "field_bounds_m": d.field.corners,
            **site_json(d.site, self.watch, self.assumptions),
            "periods": self.periods,
            "nodes": [
                {"id": node, "x": x, "y": y, "range_m": range_m, "initial_energy_j": energy_j}
                for node, (x, y), range_m, energy_j in columns
            ],
        }

    @classmethod
    def read(cls, path: Path) -> Self:
        """Open a saved plan, as `load` does.

        Args:
            path: The JSON file.
        """
        # Release 0.2 wrote its plans without a format number, a field or a site.
        stored = read_stored(path, _Stored, "a plan record", format=FORMAT)
        nodes, s = [vars(node) for node in stored.nodes], stored.scenario
        known = {node.id for node in stored.nodes}
        if not (nodes and stored.periods) or not all(map(known.issuperset, stored.periods)):
            raise InputError(f"{path} is damaged: it needs periods, which name only its own nodes")
        box = Rectangle.around(np.array([(node.x, node.y) for node in stored.nodes]))
        is_box = s.field_m in (None, (box.width, box.height))
        bounds_m = stored.field_bounds_m or (box.corners if is_box else (0, 0, *(s.field_m or ())))
        deployment = recorded_deployment(s, nodes, bounds_m, stored.site)
        found = (stored.periods, stored.bound, stored.status, stored.stopped)
        plan = cls(*found, deployment, stored.assumptions)
        least_pct = min(deployment.discs.coverage_pct(active, s.level) for active in plan.sensors)
        if least_pct < s.target_coverage_pct - 1e-9:
            cause = (
                "was edited" if stored.field_bounds_m else "is for targets that it does not hold"
            )
            covers = f"a period covers only {least_pct:.1f} % of {stored.site.ground_name}"
            warnings.warn(f"{path} {cause}: {covers}; score it with `run --plan`", stacklevel=2)
        return plan


@dataclass(frozen=True)
class _StoredNode:
    id: str
    x: float
    y: float
    range_m: float
    initial_energy_j: float


@dataclass(frozen=True)
class _Stored:
    periods: list[list[str]]
    bound: int
    status: Status
    stopped: str | None
    scenario: Scenario
    nodes: list[_StoredNode]
    field_bounds_m: tuple[float, float, float, float] | None = None
    site: Site = field(default=Site())
    assumptions: list[str] = field(default_factory=list)


def is_plan_record(path: Path) -> bool:
    """A plan has a status and a bound, and a run has neither."""
    try:
        data = path.read_bytes()
    except OSError:
        return False
    return b'"status":' in data and b'"bound":' in data and b'"counters":' not in data
