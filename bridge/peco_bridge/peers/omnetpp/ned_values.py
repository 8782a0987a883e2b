"""A scenario as values of PecoNetwork.ned's parameters, and back."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from peco_bridge.geometry.field import Rectangle
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.parameters import PARAMETERS, Scenario

_FIELD = ("fieldMinX", "fieldMinY", "fieldMaxX", "fieldMaxY")
_SUBREGIONS = ("subregionColumns", "subregionRows")
_SINK = ("sinkX", "sinkY")
PLAIN_PARAMETERS = {about.ned: about for about in PARAMETERS.values() if about.ned}  # by NED name


def to_ned(deployment: Deployment) -> dict[str, str]:
    """The text of each NED parameter, as an ini file assigns it."""
    scenario, subregions = deployment.scenario, deployment.subregions
    values = {
        ned: json.dumps(getattr(scenario, about.name)) + about.unit.strip("%")
        for ned, about in PLAIN_PARAMETERS.items()
    }
    values["numNodes"] = str(len(deployment.ids))  # the sink may have replaced one
    corners = deployment.field.corners
    values |= {name: f"{value!r}m" for name, value in zip(_FIELD, corners, strict=True)}
    values |= dict(zip(_SUBREGIONS, (str(subregions.columns), str(subregions.rows)), strict=True))
    if deployment.sink:
        values |= {name: f"{at!r}m" for name, at in zip(_SINK, deployment.sink, strict=True)}
        values["hasSink"] = "true"
    failures = [asdict(f) | {"node": deployment.index_of(f.node)} for f in scenario.failures]
    zones = [asdict(zone) for zone in scenario.zones]
    values["params"] = json.dumps(scenario.params or {}, ensure_ascii=False)
    return values | {"zones": json.dumps(zones), "failures": json.dumps(failures)}


def from_ned(values: Mapping[str, str], seed: int) -> tuple[Scenario, Rectangle]:
    """The scenario and field behind the parameters in a .sca file, which keeps six digits."""
    field = Rectangle(*(float(values[name].removesuffix("m")) for name in _FIELD))
    # A parameter that the file's release did not have yet keeps its default.
    plain = {
        about.name: _parsed(values[ned].removesuffix(about.unit))
        for ned, about in PLAIN_PARAMETERS.items()
        if ned in values
    }
    others = {
        "seed": seed,
        "deployment": _parsed(values["deploymentFile"]) or None,
        "field_m": (field.width, field.height),
        "subregions": [values[name] for name in _SUBREGIONS],
        "plan": _parsed(values.get("planFile", '""')) or None,
        "links": _parsed(values.get("linksFile", '""')) or None,
        "params": _parsed(values.get("params", "{}")),
        "sink": _sink(values, field),
        "zones": _parsed(values["zones"]),
        "failures": _parsed(values["failures"]),
    }
    return make_scenario({"is_program": False} | plain | others), field


def _sink(values: Mapping[str, str], field: Rectangle) -> list[float] | str | None:
    if values.get("hasSink") != "true":
        return None
    place = [float(values[name].removesuffix("m")) for name in _SINK]
    is_central = all(map(partial(math.isclose, rel_tol=1e-5), place, field.centre))
    return "centre" if is_central and math.dist(place, field.centre) < field.width / 1000 else place


def _parsed(text: str) -> Any:
    """NED prints values as JSON does, but for the quotes around keys."""
    if text.startswith(("[", "{")):
        text = re.sub(r"([{,]\s*)(\w+):", r'\1"\2":', text)
    return json.loads(text)
