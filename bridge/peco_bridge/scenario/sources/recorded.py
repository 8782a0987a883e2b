"""A record as a deployment: what it holds besides the nodes that any reader finds in it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import read_bytes
from peco_bridge.scenario.site import Site


@dataclass(frozen=True)
class _Node:
    residual_energy_j: float | None = None  # only a run has these two
    last_alive_period: int = 0


@dataclass(frozen=True)
class Recorded:
    field_bounds_m: tuple[float, float, float, float]
    nodes: list[_Node]
    periods: list[Any]
    site: Site = field(default=Site())

    @property
    def energy_left_j(self) -> Floats | None:
        """A node that took no part in the last period is spent, or has failed. None for a plan."""
        if any(node.residual_energy_j is None for node in self.nodes):
            return None
        is_alive = [node.last_alive_period >= len(self.periods) for node in self.nodes]
        return np.where(is_alive, np.array([n.residual_energy_j for n in self.nodes], float), 0.0)


def recorded_in(path: Path) -> Recorded | None:
    """None for any file that is not the record of a run or a plan."""
    data = read_bytes(path)
    if not all(key in data for key in (b'"format":', b'"field_bounds_m":', b'"periods":')):
        return None
    try:
        return pydantic.TypeAdapter(Recorded).validate_python(json.loads(data))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is a damaged record: {str(error).splitlines()[0]}") from None
