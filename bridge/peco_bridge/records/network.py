"""What the records of runs and of plans hold alike: the nodes, the site, and its blind spells."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from peco_bridge.geometry.field import Partition, Rectangle
from peco_bridge.geometry.history import CoverageHistory
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.site import Site


def recorded_deployment(
    s: Scenario, nodes: Sequence[Mapping[str, Any]], bounds_m: Sequence[float], site: Site
) -> Deployment:
    """From a record alone, without the files that its scenario names."""
    table = np.array([(n["x"], n["y"], n["initial_energy_j"], n["range_m"]) for n in nodes], float)
    subregions = Partition(Rectangle(*bounds_m), *(s.subregions or (1, 1)))
    arrays = (table[:, :2], table[:, 2], table[:, 3])
    radio_range_m = s.radio_range_m or 2 * float(table[:, 3].max())
    return Deployment(
        s, tuple(n["id"] for n in nodes), *arrays, subregions, radio_range_m, site=site
    )


def site_json(site: Site, watch: CoverageHistory, assumptions: list[str]) -> dict[str, Any]:
    point = watch.blindest_point
    return {
        "longest_blind_periods": watch.longest_blind_periods,
        "longest_blind_at": None if point is None else watch.ground.point(point).tolist(),
        "reachable_pct": watch.reachable_pct,
        "assumptions": assumptions,
        "site": vars(site) | {"plane": vars(site.plane)},
    }
