"""Read one run's .sca and .vec files, in OMNeT++'s text format, into a run record."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp.ned_values import from_ned
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.record import ACCOUNTS, COUNTERS, NodeRecord, PeriodRecord, RunRecord

_Vector = list[tuple[str, float]]  # event number and value


@dataclass
class _Scalars:
    seed: int = 0
    parameters: dict[str, str] = field(default_factory=dict)
    network: dict[str, float] = field(default_factory=dict)
    nodes: dict[int, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))


def read_results(
    sca: Path, deployment: Deployment | None = None, omnetpp_version: str | None = None
) -> RunRecord:
    """Without a deployment, ids are indices and the recorded parameters give the scenario."""
    try:
        scalars = _read_scalars(sca)
        vectors = _read_vectors(sca.with_suffix(".vec"))
        if deployment:
            scenario, area, ids = deployment.scenario, deployment.field, deployment.ids
        else:
            scenario, area = from_ned(scalars.parameters, scalars.seed)
            ids = tuple(map(str, range(scenario.nodes)))
        nodes = [_node(name, scalars.nodes[k]) for k, name in enumerate(ids)]
        counters = {name: int(scalars.network[f"{_camel(name)}:count"]) for name in COUNTERS}
        periods = _periods(vectors, ids, int(scalars.network["periods"]))
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"{sca} is not a finished run of PecoNetwork: it lacks {error}") from None
    except (ValueError, IndexError) as error:
        raise InputError(f"{sca} or its .vec file is damaged: {error}") from None
    return RunRecord("omnetpp", scenario, area.corners, nodes, periods, counters, omnetpp_version)


def _camel(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def _lines(path: Path) -> Iterator[str]:
    # An ini file's descriptions are copied in, whatever their encoding.
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        yield from (line.strip() for line in file)


def _read_scalars(path: Path) -> _Scalars:
    found = _Scalars()
    for line in _lines(path):
        if line.startswith("attr seedset "):
            found.seed = int(line.split()[2])
        elif line.startswith(("par ", "scalar ")):
            kind, module, name, value = line.split(maxsplit=3)
            if kind == "par" and "." not in module:
                quoted = value.startswith('"')
                found.parameters[name] = re.sub(r"\\(.)", r"\1", value[1:-1]) if quoted else value
            elif kind == "scalar" and module.endswith("]"):
                found.nodes[int(module[module.rindex("[") + 1 : -1])][name] = float(value)
            elif kind == "scalar":
                found.network[name] = float(value)
    return found


def _read_vectors(path: Path) -> dict[str, _Vector]:
    """The observer's vectors. OMNeT++ leaves out one that has no values."""
    by_name: dict[str, _Vector] = defaultdict(list)
    by_number: dict[str, _Vector] = {}
    if not path.exists():
        return by_name
    for line in _lines(path):
        words = line.split()
        if line.startswith("vector ") and words[2].endswith(".observer"):
            by_number[words[1]] = by_name[words[3].removesuffix(":vector")]
        elif words and words[0] in by_number:
            by_number[words[0]].append((words[1], float(words[-1])))
    return by_name


def _node(name: str, scalars: dict[str, float]) -> NodeRecord:
    keys = ("x", "y", "range", "initialEnergy", "residualEnergy")
    x, y, range_m, initial_j, residual_j = (scalars[key] for key in keys)
    accounts = {account: scalars[f"{account}Energy"] for account in ACCOUNTS}
    return NodeRecord(
        name, x, y, range_m, initial_j, residual_j, accounts, int(scalars["lastAlivePeriod"])
    )


def _periods(vectors: dict[str, _Vector], ids: tuple[str, ...], count: int) -> list[PeriodRecord]:
    active: dict[str, list[str]] = defaultdict(list)
    for event, index in vectors["activeNode"]:
        active[event].append(ids[int(index)])

    def value(name: str, index: int) -> float:
        if index >= len(vectors[name]):
            raise ValueError(f"the vector {name} has no value for period {index + 1}")
        return vectors[name][index][1]

    periods = [
        PeriodRecord(
            period=index + 1,
            coverage_pct=value("coverage", index),
            active_pct=value("activeRatio", index),
            alive=int(value("aliveNodes", index)),
            active=active[vectors["coverage"][index][0]],
            energy_j={account: value(f"{account}Energy", index) for account in ACCOUNTS},
            living_connected=bool(value("livingConnected", index)),
            active_connected=bool(value("activeConnected", index)),
        )
        for index in range(count)
    ]
    if any(len(p.active) != round(p.active_pct * len(ids) / 100) for p in periods):
        raise ValueError("the vector activeNode is incomplete")
    return periods
