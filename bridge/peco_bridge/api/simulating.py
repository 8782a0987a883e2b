"""One decision or one run, and the runs that were stored."""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from peco_bridge import defaults
from peco_bridge.api.progress import notebook_line, of_a_run
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.protocols import PECO, protocol_named
from peco_bridge.schedulers import registry
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.problem import Problem, Schedule, Settings, Zone

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from peco_bridge.api.planning import LifePlan
    from peco_bridge.records.run import RunRecord


def schedule(
    positions: ArrayLike,
    *,
    alive: ArrayLike | None = None,
    field: Sequence[float] = defaults.FIELD_M,
    sensing_range: ArrayLike = defaults.SENSING_RANGE_M,
    level: int = defaults.LEVEL,
    alpha: float = defaults.ALPHA,
    beta: float = defaults.BETA,
    energy: ArrayLike = defaults.BATTERY_J,
    zones: Sequence[Sequence[float]] = (),
    protocol: str = PECO.name,
) -> Schedule:
    """One decision, with the sensors as one subregion. Do not call it from several threads.

    positions: (x, y) of each sensor, in metres.
    alive: True or False for each sensor. Dead ones keep their perimeters.
    field: (width, height) in metres, with a corner at the origin.
    sensing_range, energy: in metres and joules; one value, or one for each sensor.
    zones: (x_min, y_min, x_max, y_max, alpha, beta) for rectangles with their own weights.
    """
    points = _numbers("positions", positions)
    if points.size == 0:
        points = points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"positions must be (x, y) pairs, not an array of shape {points.shape}")
    if len(field) != 2 or any(len(zone) != 6 for zone in zones):
        raise InputError("field must hold 2 numbers, and each zone 6")
    living = _for_each("alive", True if alive is None else alive, len(points))
    if not np.isin(living, (0, 1)).all():
        raise InputError("alive must be True or False for each sensor, not a list of indices")
    area = Rectangle(0, 0, *field)
    if outside := int((~area.contains(points)).sum()):
        warnings.warn(
            f"{outside} of {len(points)} sensors lie outside the {area.width:g} x {area.height:g} "
            "m field, where nothing is covered; set field=(width, height)",
            stacklevel=2,
        )
    weighted = tuple(Zone(Rectangle(*zone[:4]), *zone[4:]) for zone in zones)
    problem = Problem(
        points,
        _for_each("sensing_range", sensing_range, len(points)),
        _for_each("energy", energy, len(points)),
        living > 0,
        area,
        area,
        Settings(level=level, alpha=alpha, beta=beta, zones=weighted),
    )
    scheduler = registry.load(protocol)
    traits = protocol_named(registry.spelled(protocol))
    given = {"alpha": alpha != defaults.ALPHA, "beta": beta != defaults.BETA, "zones": weighted}
    for name in (name for name in given if given[name] and not traits.reads(name)):
        warnings.warn(f"the argument {name} is ignored by {protocol}", stacklevel=2)
    return decide(scheduler, problem)


def run(
    scenario: str | PathLike[str] | None = None, *, peer: defaults.Peer = "auto", **parameters: Any
) -> "RunRecord":
    """One network's life. `parameters` override the file; docs/reference/parameters.md has them.

    `protocol` may also be a NodeProgram class or a scheduler function, from a notebook too.
    """
    from peco_bridge.peers.simulate import prepare, simulate
    from peco_bridge.records.diagnostics import diagnose
    from peco_bridge.scenario.loading import scenario_from

    with registry.given(parameters.get("protocol", "")) as name:
        named = parameters | {"protocol": name} if "protocol" in parameters else parameters
        deployment = prepare(scenario_from(Path(scenario) if scenario else None, named))
        with notebook_line() as show:
            record = simulate(deployment, peer, progress=of_a_run(show))
    for doubt in diagnose(record).values():
        warnings.warn(doubt, stacklevel=2)
    return record


def load(path: str | PathLike[str]) -> list[Any]:
    """The RunRecords in a file or folder of records or of .sca files; or one saved LifePlan."""
    from peco_bridge.records.plan import is_plan_record
    from peco_bridge.reports.results import load_records

    if is_plan_record(Path(path)):
        from peco_bridge.api.planning import LifePlan

        return [LifePlan.read(Path(path))]
    return list(load_records(Path(path)))


def plot(
    records: "LifePlan | RunRecord | Sequence[Any] | str | PathLike[str]", figure: str = "coverage"
) -> "Figure":
    """A plan's maps, or a figure of runs. `records` may also be what `load` takes.

    figure: coverage, active, energy, lifetime, thresholds; map, for one run; or a parameter in
    which the runs differ, for their lifetime against it.
    """
    from peco_bridge.api.planning import LifePlan
    from peco_bridge.records.run import RunRecord
    from peco_bridge.reports.figures import draw
    from peco_bridge.reports.map_figure import draw_map
    from peco_bridge.reports.summary import summarise

    given = load(records) if isinstance(records, str | PathLike) else records
    runs: Sequence[Any] = given if isinstance(given, Sequence) else [given]
    for other in (run for run in runs if not isinstance(run, LifePlan | RunRecord)):
        raise InputError(f"plot takes the results of run, plan and place, not {other!r:.60}")
    if plans := [record for record in runs if isinstance(record, LifePlan)]:
        if len(runs) > 1:
            raise InputError("a plan is drawn alone; give one plan, or only runs")
        return plans[0].plot()
    if figure.lower() == "map":
        if len(runs) != 1:
            raise InputError(f"a map shows one run, not {len(runs)}; choose one")
        return draw_map(runs[0])
    return draw(figure.lower(), [summarise(record) for record in runs])


def _numbers(name: str, values: ArrayLike) -> np.ndarray[Any, Any]:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None


def _for_each(name: str, values: ArrayLike, count: int) -> np.ndarray[Any, Any]:
    array = _numbers(name, values)
    if array.shape not in ((), (count,)):
        raise InputError(f"{name} has {array.size} values for {count} sensors")
    return np.full(count, array)
