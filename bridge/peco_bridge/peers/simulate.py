"""Run a scenario under either peer."""

import warnings
from collections.abc import Iterable
from contextlib import ExitStack, closing
from functools import partial
from importlib import import_module
from typing import get_args

import numpy as np

from peco_bridge import defaults, limits
from peco_bridge.errors import InputError, unknown
from peco_bridge.geometry.links import count_links
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.installation import find_omnetpp, require_omnetpp
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.records.run import Progress, RunRecord
from peco_bridge.scenario.advice import advise
from peco_bridge.scenario.commands import RUN
from peco_bridge.scenario.deployment import Deployment, deploy
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.proportions import require_grid_within_limit, require_reachable_sink
from peco_bridge.schedulers import registry
from peco_bridge.service.client import Client
from peco_bridge.service.local import local_service
from peco_bridge.service.wire_ground import MOST_BYTES, encode_ground
from peco_bridge.system import usable_cores

_NODES_A_WORKER = 1000  # below this, starting another worker takes longer than it saves


def choose_peer(peer: str, scenario: Scenario) -> str:
    """Settle "auto", and refuse a peer that cannot run the scenario."""
    peer = str(peer).lower()
    if peer not in get_args(defaults.Peer):
        raise unknown("peer", peer, get_args(defaults.Peer))
    if peer == "auto":
        peer = "omnetpp" if scenario.channel != "ideal" or find_omnetpp() else "mock"
    if peer == "omnetpp":
        require_omnetpp()
        if scenario.channel == "inet":
            require_inet()
    elif scenario.channel != "ideal":
        raise InputError(
            "the mock peer has the ideal channel only, with no airtime or contention; "
            f"--channel {scenario.channel} needs --peer omnetpp"
        )
    return peer


def own_schedulers(protocol: str) -> list[str]:
    """What a service must be told to load for a protocol. Refuses one that cannot be loaded."""
    if protocol in PROTOCOLS:
        return []
    registry.load_any(protocol)
    return [protocol]


def prepare(scenario: Scenario) -> Deployment:
    """Deploy, and find every fault of the input before a process is started."""
    deployment = _checked(scenario)
    advise(RUN, [(scenario, deployment)])
    return deployment


def prepare_all(scenarios: Iterable[Scenario]) -> None:
    """Check a campaign's runs as `prepare` does, and give each warning only once."""
    advise(RUN, ((scenario, _checked(scenario)) for scenario in scenarios))


def _checked(scenario: Scenario) -> Deployment:
    deployment = deploy(scenario)
    require_grid_within_limit(deployment)
    for failure in scenario.failures:
        deployment.index_of(failure.node)
    require_reachable_sink(deployment)
    if scenario.traits.plans_at_sink:
        _require_plannable(deployment)
    if scenario.traits.asks_service and deployment.told_ground:
        what = "bytes of ground for a request (use fewer targets, or a larger --grid-step)"
        limits.require_at_most(encode_ground(deployment.told_ground).ByteSize(), MOST_BYTES, what)
    if scenario.traits.has_leaders:
        fullest = np.bincount(deployment.subregions.cell_of(deployment.positions)).max()
        what = "nodes in one subregion (use more --subregions)"
        limits.require_at_most(int(fullest), limits.SENSORS_A_REQUEST, what)
    if len(deployment.ids) ** 2 > 2 * limits.LINKS and not scenario.links:  # this loads SciPy
        links = count_links(deployment.positions, deployment.radio_range_m)
        limits.require_at_most(links, limits.LINKS, "pairs of nodes within radio range")
    return deployment


def _require_plannable(deployment: Deployment) -> None:
    from peco_bridge.planning.task import require_plannable
    from peco_bridge.scenario.planning import out_of_reach

    require_plannable(len(deployment.ids), deployment.ground.count)
    reachable_pct = deployment.ground.coverage_pct(deployment.positions, deployment.ranges_m)
    if reachable_pct < (target_pct := deployment.scenario.target_coverage_pct):
        where = out_of_reach(deployment, deployment.ground, np.ones(len(deployment.ids), bool))
        warnings.warn(
            f"all nodes together cover {reachable_pct:.1f} %, so peco-plan can have no plan for "
            f"{target_pct:g} %, and every node stays active. {where}",
            stacklevel=2,
        )


def _import_peer(peer: str) -> None:
    """This takes about as long as the service takes to start, so the two go side by side."""
    for_links = ["scipy.spatial", "scipy.sparse.csgraph"] if peer == "mock" else []
    for name in [f"peco_bridge.peers.{peer}.simulation", *for_links]:
        import_module(name)


def simulate(
    deployment: Deployment,
    peer: str = "auto",
    *,
    endpoint: str | None = None,
    workers: int | None = None,
    timeout_s: float = defaults.TIMEOUT_S,
    progress: Progress = lambda period, alive, coverage_pct: None,
) -> RunRecord:
    """One network's life. Without an endpoint, a private service runs for its duration."""
    scenario = deployment.scenario
    peer = choose_peer(peer, scenario)
    with ExitStack() as stack:
        if endpoint is None and (peer == "omnetpp" or scenario.traits.asks_service):
            workers = workers or min(usable_cores(), 1 + scenario.nodes // _NODES_A_WORKER)
            schedulers, import_peer = own_schedulers(scenario.protocol), partial(_import_peer, peer)
            endpoint = stack.enter_context(local_service(workers, schedulers, import_peer))
        if peer == "omnetpp":
            from peco_bridge.peers.omnetpp.simulation import run_omnetpp

            assert endpoint is not None
            return run_omnetpp(deployment, endpoint, timeout_s, progress)
        from peco_bridge.peers.mock.simulation import run_mock

        client = None
        if endpoint is not None:
            client = stack.enter_context(closing(Client(endpoint, timeout_s)))
        return run_mock(deployment, client, progress)
