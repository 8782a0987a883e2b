"""One network's life, period by period."""

from dataclasses import replace
from pkgutil import resolve_name

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Ints
from peco_bridge.peers.mock.collection import Arrival, Collector
from peco_bridge.peers.mock.failures import Failures
from peco_bridge.peers.mock.network import Network, State, nano
from peco_bridge.records.run import (
    ACCOUNTS,
    COUNTERS,
    Ending,
    NodeRecord,
    PeriodRecord,
    Progress,
    RunRecord,
)
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service.client import Client


def run_mock(deployment: Deployment, client: Client | None, progress: Progress) -> RunRecord:
    """The client may be None for a protocol that asks the service nothing."""
    simulation, traits = Simulation(deployment), deployment.scenario.traits
    protocol_class = resolve_name(f"{__package__}.{traits.mock}")
    needs: list[object] = [client] if traits.asks_service else []
    if traits.plans_at_sink:
        needs.append(simulation.collector)
    protocol = protocol_class(simulation.network, *needs)
    while simulation.start_period():
        protocol.run_period(simulation.period, simulation.alive)
        record = simulation.end_period()
        progress(record.period, record.alive, record.counted_coverage_pct)
    if traits.program:
        protocol.close()
    return simulation.record()


class Simulation:
    """The clock and the observer. A protocol acts between `start_period` and `end_period`."""

    def __init__(self, deployment: Deployment) -> None:
        self.network = Network(deployment)
        self.collector = Collector(self.network) if deployment.sink else None
        self.period = 0
        self.alive: Flags = np.zeros(len(deployment.ids), bool)
        self._failures = Failures(self.network)
        self._periods: list[PeriodRecord] = []
        self._before_nj = self._spent_nj()
        self._handover = self.alive  # the last active nodes, while the next decision is made
        self._ended_by: Ending = "other"

    def start_period(self) -> bool:
        """False if the run is over."""
        if self._ended_by == "coverage":
            return False
        if self.period == (self.network.scenario.periods or limits.PERIODS):
            self._ended_by = "periods"
            return False
        self.period += 1
        self.alive = self._failures.start_period(self.period)
        if not self.alive.any() and not self._failures.anyone_returns():
            self._ended_by = "death"
            return False
        self._before_nj = self._spent_nj()
        self._handover = (self.network.state == State.ACTIVE) & self.alive
        self.network.start_period(self.period, self.alive)
        return True

    def end_period(self) -> PeriodRecord:
        network, deployment, collector = self.network, self.network.deployment, self.collector
        network.advance(network.everyone, nano(network.scenario.period_s / 2))
        active = network.state == State.ACTIVE
        arrivals = collector.collect_readings(self.period, active) if collector else None
        network.advance(network.everyone, nano(network.scenario.period_s))
        traits = network.scenario.traits
        record = PeriodRecord(
            period=self.period,
            coverage_pct=deployment.coverage_pct(active),
            active_pct=100.0 * int(active.sum()) / len(active),
            alive=int(self.alive.sum()),
            active=[deployment.ids[k] for k in active.nonzero()[0]],
            energy_j=_accounts_j(self._spent_nj() - self._before_nj),
            living_connected=network.links.connected(self.alive),
            active_connected=network.links.connected(active),
        )
        if traits.has_leaders:
            record = replace(record, leaders=[deployment.ids[k] for k in network.leaders])
        if traits.takes_turns:
            record = replace(record, handover_coverage_pct=deployment.coverage_pct(self._handover))
        if arrivals is not None:
            record = _with_deliveries(record, arrivals, deployment)
        self._periods.append(record)
        falls_short = record.counted_coverage_pct < network.scenario.stop_below_pct
        if falls_short and not self._may_recover():
            self._ended_by = "coverage"
        return record

    def _may_recover(self) -> bool:
        network, s = self.network, self.network.scenario
        return s.stop_at == "last-chance" and (
            network.deployment.coverage_pct(network.above_threshold()) >= s.stop_below_pct
        )

    def record(self) -> RunRecord:
        network = self.network
        return RunRecord(
            "mock",
            network.scenario,
            network.deployment.field.corners,
            _nodes(network),
            self._periods,
            {name: int(network.counters[name]) for name in COUNTERS},
            ended_by=self._ended_by,
            largest_gap=network.largest_gap,
        ).at(network.deployment)

    def _spent_nj(self) -> Ints:
        spent_nj: Ints = self.network.spent_nj.sum(axis=0, dtype=object)
        return spent_nj


def _with_deliveries(
    record: PeriodRecord, arrivals: dict[int, Arrival], deployment: Deployment
) -> PeriodRecord:
    nodes, ids = list(arrivals), deployment.ids
    coverage_pct = record.coverage_pct
    if len(nodes) < len(record.active):
        coverage_pct = deployment.coverage_pct(nodes)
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
