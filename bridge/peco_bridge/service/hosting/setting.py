"""What a node program knows of its run: the parameters, and nothing of other nodes."""

import json
from typing import Any

from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.scenario.parameters import PARAMETERS, Scenario
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.wire import decode_params, decode_rectangle
from peco_bridge.service.wire_ground import decode_ground

_NED_NAMES = {name: about.ned for name, about in PARAMETERS.items() if about.ned}


class Setting(Scenario):
    """Its sink is in metres. It names no file, and no scripted failure."""

    field: Rectangle
    ground: Ground
    exchange_s: float  # enough for each neighbour to send a packet; 0 on the ideal channel


def ned_values_of(scenario: Scenario) -> dict[str, str]:
    """As the model sends them."""
    return {ned: json.dumps(getattr(scenario, name)) for name, ned in _NED_NAMES.items()}


def setting_of(start: pb.ProgramStart) -> Setting:
    values: dict[str, Any] = {}
    for name, ned in _NED_NAMES.items():
        if ned in start.parameters:
            try:
                values[name] = json.loads(start.parameters[ned])
            except (ValueError, RecursionError):
                raise InputError(f"the parameter {ned} is not JSON") from None
    field = decode_rectangle(start.field)
    ground = Ground(field, values.get("grid_step_m", 1.0))
    values |= {
        "nodes": len(start.nodes),
        "seed": start.seed,
        "field_m": (field.width, field.height),
        "sink": (start.sink.x, start.sink.y) if start.HasField("sink") else None,
        "params": decode_params(start.params),
        "ground": decode_ground(start.ground, field) if start.HasField("ground") else ground,
    }
    return Setting(**values, field=field, exchange_s=start.exchange_s)
