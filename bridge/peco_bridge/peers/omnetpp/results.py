"""Turn the runs in the model's .sca and .vec files into run records."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp import recording
from peco_bridge.peers.omnetpp.ned_values import from_ned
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
from peco_bridge.scenario.parameters import PARAMETERS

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


def read_results(
    sca: Path, deployment: Deployment | None = None, omnetpp_version: str | None = None
) -> RunRecord:
    """The one run in a file."""
    records = list(read_all_results(sca, deployment, omnetpp_version))
    if len(records) > 1:
        raise InputError(f"{sca} holds {len(records)} runs; read them with peco_bridge.load")
    return records[0]


def read_all_results(
    sca: Path, deployment: Deployment | None = None, omnetpp_version: str | None = None
) -> Iterator[RunRecord]:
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
            record = _record(run, vec, deployment, omnetpp_version)
            for doubt in recording.doubts(run, record):
                warnings.warn(f"{place}: {doubt}", stacklevel=2)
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
    return all(
        later.attributes.get(k) == run.attributes.get(k) for k in ("configname", "runnumber")
    )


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


def _record(
    run: RecordedRun, vec: Path | None, deployment: Deployment | None, omnetpp_version: str | None
) -> RunRecord:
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
    periods = _periods(vectors, ids)
    if vectors.has("handoverCoverage"):
        pairs = zip(periods, vectors.values("handoverCoverage"), strict=True)
        periods = [replace(period, handover_coverage_pct=pct) for period, pct in pairs]
    if scenario.traits.has_leaders and (deployment or vectors.has("leaderNode")):
        led = zip(periods, vectors.lists("leaderNode", "coverage"), strict=True)
        periods = [replace(p, leaders=[ids[int(k)] for k in sorted(ks)]) for p, ks in led]
    largest_gap = run.scalars[""].get("unprovenGap:max", math.nan)
    record = RunRecord(
        "omnetpp",
        scenario,
        area.corners,
        nodes,
        _with_deliveries(periods, vectors, ids) if scenario.sink else periods,
        counters,
        omnetpp_version,
        ended_by=_ENDINGS.get(run.scalars["observer"].get("endReason"), "other"),
        model_revision=MODEL_REVISION if deployment else 0,
        largest_gap=largest_gap if math.isfinite(largest_gap) else None,
    )
    return record.at(deployment) if deployment else record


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
    for name in (about.ned for about in PARAMETERS.values() if about.ned):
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
    return NodeRecord(
        name, x, y, range_m, initial_j, residual_j, accounts, int(scalar("lastAlivePeriod"))
    )


class _PeriodVectors:
    """The observer's vectors, over the periods that ended. A stopped run may have begun another."""

    def __init__(self, run: RecordedRun, path: Path | None, period_s: float, count: int) -> None:
        self._run, self._path, self._period_s, self.count = run, path, period_s, count
        self._vectors = read_vectors(path, run.name, "observer") if path else {}

    def has(self, name: str) -> bool:
        return bool(self._vectors.get(name))

    def values(self, name: str) -> list[float]:
        """Of a vector that has one value in each period."""
        return [value for _, value in self._samples(name)]

    def lists(self, name: str, beside: str) -> list[list[float]]:
        """Of a vector that has several values in a period, at the time of another's one value."""
        by_time: dict[float, list[float]] = defaultdict(list)
        for time_s, value in self._vectors.get(name, []):
            by_time[time_s].append(value)
        return [by_time[time_s] for time_s, _ in self._samples(beside)]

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
        samples = self._vectors.get(name, [])[: self.count]
        times_s = [0.0, *(time_s for time_s, _ in samples)]
        has_gap = any(b - a > 1.25 * self._period_s for a, b in pairwise(times_s))
        if len(samples) < self.count or has_gap:
            raise self.incomplete(name)
        return samples


def _periods(vectors: _PeriodVectors, ids: tuple[str, ...]) -> list[PeriodRecord]:
    coverage_pct, active_pct = vectors.values("coverage"), vectors.values("activeRatio")
    alive, active = vectors.values("aliveNodes"), vectors.lists("activeNode", "coverage")
    energy_j = {account: vectors.values(f"{account}Energy") for account in ACCOUNTS}
    living_connected = vectors.values("livingConnected")
    active_connected = vectors.values("activeConnected")
    if [len(nodes) for nodes in active] != [round(pct * len(ids) / 100) for pct in active_pct]:
        raise vectors.incomplete("activeNode")
    return [
        PeriodRecord(
            period=k + 1,
            coverage_pct=coverage_pct[k],
            active_pct=active_pct[k],
            alive=int(alive[k]),
            active=[ids[int(index)] for index in active[k]],
            energy_j={account: values[k] for account, values in energy_j.items()},
            living_connected=bool(living_connected[k]),
            active_connected=bool(active_connected[k]),
        )
        for k in range(vectors.count)
    ]


def _with_deliveries(
    periods: list[PeriodRecord], vectors: _PeriodVectors, ids: tuple[str, ...]
) -> list[PeriodRecord]:
    names = ("deliveryRatio", "deliveredNode", "firstHop", "readingHops", "readingDelay")
    columns = [vectors.lists(name, "deliveredCoverage") for name in names]
    coverages_pct = vectors.values("deliveredCoverage")
    relays = (*ids, None)  # the sink comes after the nodes
    found = []
    for period, coverage_pct, ratio, *lists in zip(periods, coverages_pct, *columns, strict=True):
        if period.active and not ratio:
            raise vectors.incomplete(names[0])
        for name, values in zip(names[1:], lists, strict=True):
            if len(values) != round(sum(ratio) * len(period.active) / 100):
                raise vectors.incomplete(name)
        nodes, first_hops, hops, delays_s = lists
        delivered, via = [ids[int(k)] for k in nodes], [relays[int(k)] for k in first_hops]
        found.append(period.with_deliveries(delivered, via, coverage_pct, hops, delays_s))
    return found
