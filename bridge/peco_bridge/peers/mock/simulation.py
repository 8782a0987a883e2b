"""One network's life, period by period."""

from collections.abc import Callable
from dataclasses import replace

from peco_bridge import limits
from peco_bridge.arrays import Flags, Ints
from peco_bridge.geometry.coverage import CoverageGrid
from peco_bridge.peers.mock.central import CentralProtocol
from peco_bridge.peers.mock.collection import Arrival, Collector
from peco_bridge.peers.mock.cooperation import CoopProtocol
from peco_bridge.peers.mock.desk import Desk
from peco_bridge.peers.mock.failures import Failures
from peco_bridge.peers.mock.gaf import Gaf
from peco_bridge.peers.mock.leaders import LeaderProtocol
from peco_bridge.peers.mock.network import Network, State, nano
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.record import (
    ACCOUNTS,
    COUNTERS,
    Ending,
    NodeRecord,
    PeriodRecord,
    Progress,
    RunRecord,
)
from peco_bridge.service.client import Client


def run_mock(deployment: Deployment, client: Client | None, progress: Progress) -> RunRecord:
    """GAF and DESK need no client."""
    scenario = deployment.scenario
    grid = CoverageGrid(deployment.field, deployment.grid_step_m)
    network = Network(deployment)
    failures = Failures(network)
    collector = Collector(network, deployment.sink) if deployment.sink else None
    run_protocol = _protocol(network, client, collector)
    periods: list[PeriodRecord] = []
    ended_by: Ending = "periods"
    for period in range(1, (scenario.periods or limits.PERIODS) + 1):
        alive = failures.start_period(period)
        if not alive.any() and not failures.anyone_returns():
            ended_by = "death"
            break
        before_nj = network.spent_nj.sum(axis=0, dtype=object)
        sensing_on = (network.state == State.ACTIVE) & alive
        network.start_period(period, alive)
        run_protocol(period, alive)
        network.advance(network.everyone, nano(scenario.period_s / 2))
        active = network.state == State.ACTIVE
        arrivals = collector.collect_readings(period, active) if collector else None
        network.advance(network.everyone, nano(scenario.period_s))
        record = PeriodRecord(
            period=period,
            coverage_pct=grid.coverage_pct(
                deployment.positions[active], deployment.ranges_m[active]
            ),
            active_pct=100.0 * int(active.sum()) / len(active),
            alive=int(alive.sum()),
            active=[deployment.ids[k] for k in active.nonzero()[0]],
            energy_j=_accounts_j(network.spent_nj.sum(axis=0, dtype=object) - before_nj),
            living_connected=network.links.connected(alive),
            active_connected=network.links.connected(active),
        )
        if scenario.protocol == "peco-coop":
            discs = deployment.positions[sensing_on], deployment.ranges_m[sensing_on]
            record = replace(record, handover_coverage_pct=grid.coverage_pct(*discs))
        if arrivals is not None:
            record = _with_deliveries(record, arrivals, deployment, grid)
        periods.append(record)
        progress(period, record.alive, record.counted_coverage_pct)
        if record.counted_coverage_pct < scenario.stop_below_pct:
            ended_by = "coverage"
            break
    counters = {name: int(network.counters[name]) for name in COUNTERS}
    corners = deployment.field.corners
    return RunRecord(
        "mock",
        scenario,
        corners,
        _nodes(network),
        periods,
        counters,
        ended_by=ended_by,
        largest_gap=network.largest_gap,
    )


def _protocol(
    network: Network, client: Client | None, collector: Collector | None
) -> Callable[[int, Flags], None]:
    match network.scenario.protocol:
        case "gaf":
            return Gaf(network).run_period
        case "desk":
            return Desk(network).run_period
    assert client is not None
    if network.scenario.protocol == "peco-plan":
        assert collector is not None
        return CentralProtocol(network, client, collector).run_period
    if network.scenario.protocol == "peco-coop":
        return CoopProtocol(network, client).run_period
    return LeaderProtocol(network, client).run_period


def _with_deliveries(
    record: PeriodRecord, arrivals: dict[int, Arrival], deployment: Deployment, grid: CoverageGrid
) -> PeriodRecord:
    nodes, ids = list(arrivals), deployment.ids
    coverage_pct = record.coverage_pct
    if len(nodes) < len(record.active):
        coverage_pct = grid.coverage_pct(deployment.positions[nodes], deployment.ranges_m[nodes])
    return record.with_deliveries(
        [ids[k] for k in nodes],
        [ids[a.first_hop] if a.hops > 1 else None for a in arrivals.values()],
        coverage_pct,
        [arrival.hops for arrival in arrivals.values()],
        [0.0] * len(nodes),  # the ideal channel takes no time
    )


def _accounts_j(spent_nj: Ints) -> dict[str, float]:
    return {name: nj / 1e9 for name, nj in zip(ACCOUNTS, spent_nj.tolist(), strict=True)}


def _nodes(network: Network) -> list[NodeRecord]:
    deployment = network.deployment
    return [
        NodeRecord(
            id=name,
            x=float(deployment.positions[k, 0]),
            y=float(deployment.positions[k, 1]),
            range_m=float(deployment.ranges_m[k]),
            initial_energy_j=float(deployment.energy_j[k]),
            residual_energy_j=int(network.residual_nj[k]) / 1e9,
            energy_j=_accounts_j(network.spent_nj[k]),
            last_alive_period=int(network.last_alive_period[k]),
        )
        for k, name in enumerate(deployment.ids)
    ]
