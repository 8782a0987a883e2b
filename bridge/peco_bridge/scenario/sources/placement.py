"""Generated nodes. The model's world/Deployment.cc places the same ones in a whole field."""

import math

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.outline import Outline
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.streams import Concern, Stream

_MOST_DRAWS = 20_000_000


def generated_positions(scenario: Scenario, field: Rectangle, outline: Outline | None) -> Floats:
    """Within an outline, they are those of a larger network that fall inside it."""
    if field.area == 0:
        raise InputError("field_m: both sides must be above 0 for nodes to be generated")
    count = scenario.nodes
    if outline is None or outline.fills(field):
        return _in_field(scenario, field, count)
    draws = math.ceil(count * field.area / outline.shape.area)
    while draws <= _MOST_DRAWS:
        positions = _in_field(scenario, field, draws)
        inside = positions[outline.contains(positions)]
        if len(inside) >= count:
            # A lattice is drawn row by row, so its few spare nodes are dropped all over it.
            spread = np.arange(count) * len(inside) // count
            return inside[:count] if scenario.placement == "uniform" else inside[spread]
        draws += math.ceil(draws * min(1, (count - len(inside)) / max(len(inside), 1)))
    raise InputError("the outline is too small a part of its bounding box to generate nodes in")


def _in_field(scenario: Scenario, field: Rectangle, count: int) -> Floats:
    u, v = (Stream(scenario.seed, concern).draw(count) for concern in (Concern.X, Concern.Y))
    if scenario.placement == "jittered-grid":
        u, v = _into_lattice_cells(u, v, field)
    return np.column_stack([field.x_min + u * field.width, field.y_min + v * field.height])


def _into_lattice_cells(u: Floats, v: Floats, field: Rectangle) -> tuple[Floats, Floats]:
    """One node in each of `count` nearly square cells; rows differ by one cell at most."""
    count = len(u)
    aspect = field.height / field.width
    rows = min(max(math.floor(math.sqrt(count * aspect) + 0.5), 1), count)
    index = np.arange(count)
    row = index * rows // count
    first, after = (-(-r * count // rows) for r in (row, row + 1))
    return (index - first + u) / (after - first), (row + v) / rows
