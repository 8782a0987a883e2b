"""One decision or one run, and the runs that were stored."""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from peco_bridge import defaults
from peco_bridge.api.keywords import RunKeywords
from peco_bridge.api.progress import notebook_line, of_a_run
from peco_bridge.api.signatures import with_keywords
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.protocols import PECO, protocol_named
from peco_bridge.schedulers import registry
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.problem import Problem, Schedule, Settings, Zone

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from peco_bridge.api.planning import LifePlan
    from peco_bridge.api.run_record import RunRecord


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
    """Decide once which sensors stay awake, with all of them as one subregion.

    PeCO minimises the sum of alpha·M + beta·V over the intervals of all perimeters, where M and V
    are an interval's undercoverage and overcoverage. GLPK runs in this process, so do not call
    this from several threads.

    Args:
        positions: The x and y of each sensor, in metres.
        alive: True or False for each sensor. Dead ones keep their perimeters. By default all live.
        field: Its width and height in metres, with a corner at the origin.
        sensing_range: In metres; one value, or one for each sensor.
        level: How many active sensors should cover each interval.
        alpha: The weight of undercoverage.
        beta: The weight of overcoverage.
        energy: In joules; one value, or one for each sensor.
        zones: Rectangles with their own weights, each as (x_min, y_min, x_max, y_max, alpha,
            beta), in metres.
        protocol: A protocol that has leaders, or your own scheduler as "module:function".

    Returns:
        The schedule, whose `active` are indices into `positions`.

    Examples:
        >>> places = [(20, 10), (22, 11), (40, 10)]
        >>> peco_bridge.schedule(places, alive=[True, False, True]).active
        [0, 2]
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


@with_keywords
def run(
    scenario: str | PathLike[str] | None = None,
    *,
    peer: defaults.Peer = "auto",
    **parameters: Unpack[RunKeywords],
) -> "RunRecord":
    """Simulate one network's life.

    Args:
        scenario: A TOML file of parameters, which the keywords override.
        peer: The simulator. "auto" takes OMNeT++ where it is found, and otherwise the mock peer.
        **parameters: Any parameter, also with its unit in its name, as in `sensing_range_m`. A
            quantity may be text with another unit, such as "0.1km". `protocol` may also be a
            `NodeProgram` class or a scheduler function, from a notebook too.

    Returns:
        The record of the run.

    Raises:
        InputError: A parameter or a file is wrong.
        PecoError: The simulator, the service or the protocol failed.

    Examples:
        >>> record = peco_bridge.run(protocol="gaf", nodes=100, periods=5, peer="mock")
        >>> len(record.periods), record.ended_by
        (5, 'periods')
    """
    from peco_bridge.api.run_record import RunRecord
    from peco_bridge.peers.simulate import prepare, simulate
    from peco_bridge.records.diagnostics import diagnose
    from peco_bridge.scenario.loading import scenario_from

    with registry.given(parameters.get("protocol", "")) as name:
        named = {**parameters, "protocol": name} if "protocol" in parameters else parameters
        deployment = prepare(scenario_from(Path(scenario) if scenario else None, named))
        with notebook_line() as show:
            record = simulate(deployment, peer, progress=of_a_run(show))
    for message in diagnose(record).values():
        warnings.warn(message, stacklevel=2)
    return RunRecord._of(record)


def load(path: str | PathLike[str]) -> "list[RunRecord] | list[LifePlan]":
    """Open stored results, from this release or any earlier one.

    Args:
        path: A run's or a plan's record, a .sca file, or a folder of a run, a campaign or .sca
            files.

    Returns:
        Every run that it holds, or its one plan.

    Examples:
        >>> peco_bridge.run(protocol="gaf", periods=2, peer="mock").save("run.json")
        >>> (record,) = peco_bridge.load("run.json")
        >>> len(record.periods)
        2
    """
    from peco_bridge.api.run_record import RunRecord
    from peco_bridge.records.plan import is_plan_record
    from peco_bridge.reports.results import load_records

    if is_plan_record(Path(path)):
        from peco_bridge.api.planning import LifePlan

        return [LifePlan.read(Path(path))]
    return [RunRecord._of(record) for record in load_records(Path(path))]


def plot(
    records: "LifePlan | RunRecord | Sequence[Any] | str | PathLike[str]", figure: str = "coverage"
) -> "Figure":
    """Draw a plan's maps, or a figure of runs.

    Args:
        records: A plan, one run or several, or what `load` takes.
        figure: "coverage", "active", "energy", "lifetime" or "thresholds"; "map", for one run; or
            a parameter in which the runs differ, for their lifetime against it.

    Returns:
        A matplotlib figure.

    Examples:
        >>> runs = [peco_bridge.run(protocol=p, periods=3, peer="mock") for p in ("gaf", "desk")]
        >>> peco_bridge.plot(runs, "active").savefig("active.png")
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
