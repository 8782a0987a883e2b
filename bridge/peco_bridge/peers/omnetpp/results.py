"""Turn the runs in the model's .sca and .vec files into run records."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp import recording
from peco_bridge.peers.omnetpp.ned_values import PLAIN_PARAMETERS, from_ned
from peco_bridge.peers.omnetpp.result_files import RecordedRun, Vector, read_runs, read_vectors
from peco_bridge.records.run import (
    ACCOUNTS,
    COUNTERS,
    MODEL_REVISION,
    Ending,
    NodeRecord,
    PeriodRecord,
    RunRecord,
)
from peco_bridge.scenario.deployment import Deployment

Signals = Mapping[str, Sequence[float]]  # the values of each signal in one period

# The values of the observer's scalar endReason.
_ENDINGS: dict[float | None, Ending] = {
    None: "unknown",  # the first release did not record it
    0: "death",
    1: "periods",
    2: "sim-time-limit",
    3: "wall-clock-limit",
    4: "signal",
    6: "coverage",
}
_APPEND = "output-scalar-file-append"


class _LeftOutError(Exception):
    """A result that the record needs is missing, perhaps because of an ini setting."""

    def __init__(self, what: str, setting: str | None, otherwise: str) -> None:
        cause = f"was recorded with `{setting}`, so it" if setting else f"{otherwise}: it"
        remedy = ". Run it again without that setting" if setting else ""
        super().__init__(f"{cause} lacks {what}{remedy}")


def read_results(sca: Path, deployment: Deployment) -> RunRecord:
    """The one run in a file."""
    records = list(read_all_results(sca, deployment))
    if len(records) > 1:
        raise InputError(f"{sca} holds {len(records)} runs; read them with peco_bridge.load")
    return records[0]


def read_all_results(sca: Path, deployment: Deployment | None = None) -> Iterator[RunRecord]:
    """Without a deployment, ids are indices and the recorded parameters give the scenario."""
    place = str(sca)
    try:
        runs = list(read_runs(sca))
        if not runs:
            raise InputError(f"{sca} is not a result file of OMNeT++: it names no run")
        vector_files = _vector_files(sca, runs)
        for index, run in enumerate(runs):
            place = f"{sca} (run {run.name})" if len(runs) > 1 else str(sca)
            vec = vector_files.get(run.name)
            if vec is None and any(_repeats(later, run) for later in runs[index + 1 :]):
                cause = "a later run of the same number has replaced its .vec file"
                warnings.warn(f"{place} is left out: {cause} ({_APPEND} = true)", stacklevel=2)
                continue
            record = _record(run, vec, deployment)
            for diagnostic in recording.diagnostics(run, record):
                warnings.warn(f"{place}: {diagnostic}", stacklevel=2)
            yield record
    except InputError as error:
        raise (error if str(sca) in str(error) else InputError(f"{place}: {error}")) from None
    except _LeftOutError as error:
        raise InputError(f"{place} {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{place} or its .vec file is damaged: {error}") from None


def _repeats(later: RecordedRun, run: RecordedRun) -> bool:
    keys = ("configname", "runnumber")
    return all(later.attributes.get(key) == run.attributes.get(key) for key in keys)


def _vector_files(sca: Path, runs: list[RecordedRun]) -> dict[str, Path]:
    """Files are matched by the run's name inside them, as an ini file may call them anything."""

    def candidates() -> Iterator[Path]:
        yield sca.with_suffix(".vec")
        for run in runs:
            if named := run.option("output-vector-file"):
                # It is relative to the ini file, which was most likely here or just above.
                tail = Path(named.strip('"'))
                yield from (sca.parent / tail.name, sca.parent / tail, sca.parent / ".." / tail)
        yield from sorted(sca.parent.glob("*.vec"))

    found: dict[str, Path] = {}
    seen = set()
    for path in candidates():
        if path not in seen and path.is_file():
            seen.add(path)
            found = {run.name: path for run in read_runs(path)} | found
        if all(run.name in found for run in runs):
            break
    return found


def _record(run: RecordedRun, vec: Path | None, deployment: Deployment | None) -> RunRecord:
    count = int(_scalar(run, "observer", "periods"))
    if deployment:
        scenario, area, ids = deployment.scenario, deployment.field, deployment.ids
    else:
        try:
            scenario, area = from_ned(_parameters(run), int(run.attributes.get("seedset", 0)))
        except KeyError as error:
            raise _missing_parameter(run, error.args[0]) from None
        ids = tuple(map(str, range(scenario.nodes)))
    nodes = [_node(run, index, name) for index, name in enumerate(ids)]
    counters = {name: int(_scalar(run, "", f"{_camel(name)}:count")) for name in COUNTERS}
    vectors = _PeriodVectors(run, vec, scenario.period_s, count)
    _take_periods(vectors, len(ids))
    if scenario.traits.has_leaders and (deployment or vectors.has("leaderNode")):
        vectors.take("leaderNode", beside="coverage")
        for signals in vectors.periods:
            signals["leaderNode"].sort()
    if scenario.sink:
        _take_deliveries(vectors)
    largest_gap = run.scalars[""].get("unprovenGap:max", math.nan)
    record = RunRecord(
        "omnetpp",
        scenario,
        area.corners,
        nodes,
        [period_record(k, signals, ids) for k, signals in enumerate(vectors.periods, 1)],
        counters,
        ended_by=_ENDINGS.get(run.scalars["observer"].get("endReason"), "other"),
        model_revision=MODEL_REVISION if deployment else 0,
        largest_gap=largest_gap if math.isfinite(largest_gap) else None,
    )
    return record.at(deployment) if deployment else record


def period_record(period: int, signals: Signals, ids: Sequence[str]) -> PeriodRecord:
    """From the observer's signals, which observer/Observer.ned describes."""

    def nodes(name: str) -> list[str]:
        return [ids[int(k)] for k in signals[name]]

    record = PeriodRecord(
        period=period,
        coverage_pct=signals["coverage"][0],
        active_pct=signals["activeRatio"][0],
        alive=int(signals["aliveNodes"][0]),
        active=nodes("activeNode"),
        energy_j={account: signals[f"{account}Energy"][0] for account in ACCOUNTS},
        living_connected=bool(signals["livingConnected"][0]),
        active_connected=bool(signals["activeConnected"][0]),
        handover_coverage_pct=signals.get("handoverCoverage", [None])[0],
        leaders=nodes("leaderNode") if "leaderNode" in signals else None,
    )
    if "deliveredCoverage" not in signals:
        return record
    relays = (*ids, None)  # the sink comes after the nodes
    return record.with_deliveries(
        nodes("deliveredNode"),
        [relays[int(k)] for k in signals["firstHop"]],
        signals["deliveredCoverage"][0],
        signals["readingHops"],
        signals["readingDelay"],
    )


def _camel(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def _scalar(run: RecordedRun, module: str, name: str) -> float:
    try:
        return run.scalars[module][name]
    except KeyError:
        setting = recording.scalar_setting(run, module, name)
        otherwise = "is not a finished run of PecoNetwork"
        raise _LeftOutError(f"the scalar {name}", setting, otherwise) from None


def _parameters(run: RecordedRun) -> dict[str, str]:
    """One that an older release lacked takes its default, but one that was switched off may not."""
    for name in PLAIN_PARAMETERS:
        if name not in run.parameters and recording.parameter_setting(run, name):
            raise _missing_parameter(run, name)
    return recording.full_parameters(run)


def _missing_parameter(run: RecordedRun, name: str) -> _LeftOutError:
    setting = recording.parameter_setting(run, name)
    otherwise = "is not a run of PecoNetwork with param-recording on"
    return _LeftOutError(f"the parameter {name}", setting, otherwise)


def _node(run: RecordedRun, index: int, name: str) -> NodeRecord:
    def scalar(key: str) -> float:
        return _scalar(run, f"node[{index}]", key)

    keys = ("x", "y", "range", "initialEnergy", "residualEnergy")
    x, y, range_m, initial_j, residual_j = map(scalar, keys)
    accounts = {account: scalar(f"{account}Energy") for account in ACCOUNTS}
    last_alive_period = int(scalar("lastAlivePeriod"))
    return NodeRecord(name, x, y, range_m, initial_j, residual_j, accounts, last_alive_period)


class _PeriodVectors:
    """The observer's vectors, over the periods that ended. A stopped run may have begun another."""

    def __init__(self, run: RecordedRun, path: Path | None, period_s: float, count: int) -> None:
        self._run, self._path, self._period_s, self._count = run, path, period_s, count
        self._vectors = read_vectors(path, run.name, "observer") if path else {}
        self.periods: list[dict[str, list[float]]] = []  # what has been taken, by vector

    def has(self, name: str) -> bool:
        return bool(self._vectors.get(name))

    def take(self, name: str, beside: str = "") -> None:
        """A vector has one value in each period, or several at the time of the one `beside` it."""
        by_time: dict[float, list[float]] = defaultdict(list)
        for time_s, value in self._vectors.get(name, []):
            by_time[time_s].append(value)
        samples = self._samples(beside or name)
        self.periods = self.periods or [{} for _ in samples]
        for signals, (time_s, _) in zip(self.periods, samples, strict=True):
            signals[name] = by_time[time_s]

    def incomplete(self, name: str) -> _LeftOutError:
        otherwise = "or its .vec file is damaged"
        if self._path is None:
            otherwise = "has no .vec file of the same run beside it"
            if named := self._run.option("output-vector-file"):
                otherwise += f" (each run needs its own, and `output-vector-file = {named}`)"
            if self._run.option(_APPEND) == "true":
                otherwise += f" (`{_APPEND} = true` keeps earlier scalars, but not their vectors)"
        setting = recording.vector_setting(self._run, "observer", name)
        return _LeftOutError(f"values of the vector {name}", setting, otherwise)

    def _samples(self, name: str) -> Vector:
        samples = self._vectors.get(name, [])[: self._count]
        times_s = [0.0, *(time_s for time_s, _ in samples)]
        has_gap = any(b - a > 1.25 * self._period_s for a, b in pairwise(times_s))
        if len(samples) < self._count or has_gap:
            raise self.incomplete(name)
        return samples


def _take_periods(vectors: _PeriodVectors, nodes: int) -> None:
    names = ["coverage", "activeRatio", "aliveNodes", *(f"{name}Energy" for name in ACCOUNTS)]
    for name in [*names, "livingConnected", "activeConnected"]:
        vectors.take(name)
    vectors.take("activeNode", beside="coverage")
    for signals in vectors.periods:
        if len(signals["activeNode"]) != round(signals["activeRatio"][0] * nodes / 100):
            raise vectors.incomplete("activeNode")
    if vectors.has("handoverCoverage"):
        vectors.take("handoverCoverage")


def _take_deliveries(vectors: _PeriodVectors) -> None:
    of_readings = ("deliveredNode", "firstHop", "readingHops", "readingDelay")
    for name in ("deliveredCoverage", "deliveryRatio", *of_readings):
        vectors.take(name, beside="deliveredCoverage")
    for signals in vectors.periods:
        ratio_pct, active = signals["deliveryRatio"], len(signals["activeNode"])
        if active and not ratio_pct:
            raise vectors.incomplete("deliveryRatio")
        for name in of_readings:
            if len(signals[name]) != round(sum(ratio_pct) * active / 100):
                raise vectors.incomplete(name)
