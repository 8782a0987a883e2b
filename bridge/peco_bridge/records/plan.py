"""The plan record: a plan with its nodes and scenario, and its JSON and CSV forms."""

import csv
import io
import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from peco_bridge.arrays import Flags, Floats
from peco_bridge.files import write_atomically
from peco_bridge.planning.task import Stop
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import as_json
from peco_bridge.solver.program import Status


@dataclass(frozen=True)
class PlanRecord:
    """The ids of each period's active nodes, and a number of periods that no plan passes."""

    periods: list[list[str]]
    bound: int
    status: Status
    stopped: Stop | None
    deployment: Deployment
    targets: Floats | None  # None stands for the field's grid

    def __repr__(self) -> str:
        figures = f"lifetime={self.lifetime}, bound={self.bound}, status={self.status!r}"
        return f"{type(self).__name__}({figures})"

    @property
    def lifetime(self) -> int:
        return len(self.periods)

    def table(self) -> Flags:
        """Nodes × periods: True where a node is active."""
        row_of = {node: row for row, node in enumerate(self.deployment.ids)}
        table = np.zeros((len(row_of), self.lifetime), bool)
        for period, active in enumerate(self.periods):
            table[[row_of[node] for node in active], period] = True
        return table

    def to_json(self) -> str:
        d = self.deployment
        columns = zip(d.ids, d.positions.tolist(), d.ranges_m, d.energy_j, strict=True)
        nodes = [
            {"id": node, "x": x, "y": y, "range_m": range_m, "initial_energy_j": energy_j}
            for node, (x, y), range_m, energy_j in columns
        ]
        head = {"lifetime": self.lifetime, "bound": self.bound, "status": self.status}
        setting = {"stopped": self.stopped, "sink": d.sink, "scenario": as_json(d.scenario)}
        return json.dumps(head | setting | {"periods": self.periods, "nodes": nodes})

    def save(self, path: str | PathLike[str]) -> None:
        """Write a CSV with a row for each node: its id, and 1 or 0 for each period."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["id", *range(1, self.lifetime + 1)])
        for node, row in zip(self.deployment.ids, self.table(), strict=True):
            writer.writerow([node, *row.astype(int).tolist()])
        write_atomically(Path(path), text.getvalue())
