"""A shaped ground to and from its message. Every request has it, so both ways keep the last few."""

import functools

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.shaped import Outlined, Targets
from peco_bridge.service import peco_pb2 as pb

MOST_BYTES = limits.FRAME_BYTES // 4  # the rest of a request must fit its frame too
_MOST_VERTICES = 4096  # of the outline at which leaders cut. The grid's points are sent exactly


@functools.lru_cache(maxsize=4)
def encode_ground(ground: Ground) -> pb.Ground:
    message = pb.Ground(grid_step=ground.step_m)
    if isinstance(ground, Targets):
        message.targets.extend(ground.points.ravel().tolist())
        ground = ground.beneath
    if isinstance(ground, Outlined) and ground.outline:
        changes = np.flatnonzero(np.diff(ground.inside, prepend=False, append=False))
        message.runs.extend(np.diff(changes, prepend=0).tolist())
        for rings in ground.outline.simplified(_MOST_VERTICES).polygons:
            message.outline.add(rings=[pb.Ring(places=ring.ravel().tolist()) for ring in rings])
    return message


def decode_ground(message: pb.Ground, field: Rectangle) -> Ground:
    return _decode(message.SerializeToString(), field)


@functools.lru_cache(maxsize=4)
def _decode(serialised: bytes, field: Rectangle) -> Ground:
    message = pb.Ground.FromString(serialised)
    if not limits.SHORTEST_RANGE_M <= message.grid_step <= limits.LENGTH_M:
        raise InputError("the ground needs a grid step above 0")
    if not (np.abs(field.corners) <= limits.LENGTH_M).all() or min(field.width, field.height) < 0:
        raise InputError("the ground needs a finite field with min ≤ max")
    ground = Ground(field, message.grid_step)
    if message.runs or message.outline:
        polygons = [[_places(list(ring.places)) for ring in p.rings] for p in message.outline]
        if not all(rings and min(map(len, rings)) >= 4 for rings in polygons):
            raise InputError("each polygon needs a ring, and each ring four places")
        limits.require_at_most(ground.count, limits.GRID_POINTS, "coverage grid points")
        runs = list(message.runs) or [0, ground.count]
        if sum(runs) > ground.count:
            raise InputError("the ground's runs are longer than its grid")
        inside = np.repeat(np.arange(len(runs)) % 2 == 1, runs)
        ground = Outlined(ground, Outline(polygons), np.pad(inside, (0, ground.count - sum(runs))))
    return Targets(_places(list(message.targets)), ground) if message.targets else ground


def _places(numbers: list[float]) -> Floats:
    if len(numbers) % 2 or not (np.abs(numbers) <= limits.LENGTH_M).all():
        raise InputError("the ground's places must be pairs of finite numbers")
    return np.array(numbers).reshape(-1, 2)
