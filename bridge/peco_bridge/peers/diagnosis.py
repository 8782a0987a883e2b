"""What this machine can run, found by trying."""

from collections.abc import Callable
from dataclasses import dataclass

from peco_bridge.errors import PecoError
from peco_bridge.peers.kernel_cache import check_kernel_cache
from peco_bridge.peers.omnetpp.inet import Inet, require_inet
from peco_bridge.peers.omnetpp.installation import Omnetpp, require_omnetpp
from peco_bridge.peers.omnetpp.toolchain import Check, check_toolchain
from peco_bridge.system import native


@dataclass(frozen=True)
class Diagnosis:
    checks: list[Check]
    peers: list[str]
    healthy: bool  # the mock peer runs, and so does OMNeT++ if it is installed


def diagnose() -> Diagnosis:
    python = [
        _tried("GLPK", _glpk, "pip install --force-reinstall swiglpk"),
        _tried("Round trip, mock peer", lambda: _round_trip("mock"), "reinstall peco-bridge"),
    ]
    found = _tried("OMNeT++", lambda: _version_and_place(require_omnetpp()))
    simulator = [found, *(check_toolchain() if native.RUNS_OMNETPP else [])]
    if all(check.found for check in simulator):
        simulator.append(_tried("Round trip, opp_run", lambda: _round_trip("omnetpp")))
    groups = {"mock": python, "omnetpp": simulator}
    peers = [peer for peer, checks in groups.items() if all(check.found for check in checks)]
    # Only one channel needs INET, so a machine is healthy without it.
    inet = []
    if native.RUNS_OMNETPP:
        inet.append(_tried("INET, for --channel inet", lambda: _version_and_place(require_inet())))
    if "omnetpp" in peers and inet[0].found:
        inet.append(_tried("Round trip, INET", lambda: _round_trip("omnetpp", "inet")))
    healthy = len(peers) == 2 if found.found else "mock" in peers
    # A cache saves only time, so a machine is healthy without that, too.
    cache = [_tried("Numba's cache", check_kernel_cache)]
    return Diagnosis(python + cache + simulator + inet, peers, healthy)


def _tried(name: str, attempt: Callable[[], str], remedy: str = "") -> Check:
    try:
        return Check(name, attempt(), "")
    except (PecoError, ImportError, OSError) as error:
        return Check(name, None, "; ".join(filter(None, [str(error), remedy])))


def _glpk() -> str:
    from peco_bridge.solver import glpk

    return glpk.version()


def _version_and_place(found: Omnetpp | Inet) -> str:
    return f"{found.version} in {found.root}"


def _round_trip(peer: str, channel: str = "ideal") -> str:
    from peco_bridge.peers.simulate import prepare, simulate
    from peco_bridge.scenario.loading import make_scenario

    values = {"nodes": 6, "field": "12x6", "periods": 1, "channel": channel}
    record = simulate(prepare(make_scenario(values)), peer)
    if record.counters["decisions"] == 0 or not record.periods[0].active:
        raise PecoError("the service gave no usable schedule")
    return f"{len(record.periods[0].active)} of 6 sensors were told to stay active"
