import numpy as np

from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers.problem import Problem, Settings
from peco_bridge.service.envelope import VERSION
from peco_bridge.service.wire import encode_problem

FIELD = Rectangle(0, 0, 50, 25)
CORNER = Rectangle(0, 0, 12.5, 6.25)


def random_problem(seed, count, dead=0.0, spread=0.0, **settings):
    """Sensors in the field's corner subregion, where borders cut arcs."""
    rng = np.random.default_rng(seed)
    return Problem(
        rng.uniform((0, 0), (CORNER.x_max, CORNER.y_max), (count, 2)),
        rng.uniform(5 - spread, 5 + spread, count),
        rng.uniform(40, 700, count),
        rng.random(count) >= dead,
        FIELD,
        CORNER,
        Settings(**settings),
    )


def living(problem):
    return np.flatnonzero(problem.alive).tolist()


def request(seed=0, count=8, scheduler="peco", **settings):
    message = encode_problem(scheduler, range(count), random_problem(seed, count, **settings))
    message.version, message.id = VERSION, seed + 1
    return message


def active_in(reply):
    return [state.id for state in reply.schedule.states if state.active_periods & 1]
