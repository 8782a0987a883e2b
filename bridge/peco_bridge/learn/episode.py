"""One network's life, with an agent standing where the service stands."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from peco_bridge.api import run_record
from peco_bridge.arrays import Flags, Ints
from peco_bridge.learn.observation import Column, rows_of
from peco_bridge.peers.stepping import Pause, PendingRequest, SteppedRun
from peco_bridge.records.run import ACCOUNTS, PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.schedulers.problem import Schedule
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.wire import decode_problem, encode_schedule


class Episode:
    """Between two steps, the simulator waits with the next period's requests."""

    def __init__(self, deployment: Deployment, peer: str) -> None:
        self.deployment = deployment
        self.subregion = deployment.subregions.cell_of(deployment.positions)  # of each node
        self.table = np.zeros((len(deployment.ids), len(Column)), np.float32)
        self.leaders: Counter[int] = Counter()  # how many ask in each subregion
        self.last_period: PeriodRecord | None = None
        self.record: run_record.RunRecord | None = None
        self.terminated = self.truncated = False
        self.is_open = True
        self._teams: list[tuple[list[int], Flags]] = []  # each leader's nodes, and its living ones
        self._pause: Pause
        self._run = _start(deployment, peer)
        try:
            self._advance()
        except BaseException:
            self.close()
            raise

    def step(self, awake: Flags) -> PeriodRecord:
        """Answer every leader from one flag for each node, and run until the next ones ask."""
        try:
            self.last_period = self._finish_period(awake)
            self._advance_or_end(self.last_period)
        except BaseException:
            self.close()  # after Ctrl-C, too, nobody knows where the simulator stands
            raise
        return self.last_period

    def close(self) -> None:
        self.is_open = False
        self._run.close()

    def holds(self, period: PeriodRecord) -> bool:
        """Whether a period adds to the lifetime at the target coverage."""
        scenario = self.deployment.scenario
        connected = {"living": period.living_connected, "active": period.active_connected}
        is_covered = period.counted_coverage_pct >= scenario.target_coverage_pct
        return is_covered and connected.get(scenario.connectivity, True)

    def _finish_period(self, awake: Flags) -> PeriodRecord:
        if isinstance(self._pause, PendingRequest):
            return self._run.answer([_reply(ids, awake[ids] & alive) for ids, alive in self._teams])
        if isinstance(self._pause, PeriodRecord):  # no leader asked
            return self._pause
        # No node was alive even in the first period.
        return PeriodRecord(1, 0.0, 0.0, 0, [], dict.fromkeys(ACCOUNTS, 0.0), False, False)

    def _advance_or_end(self, period: PeriodRecord) -> None:
        holds = self.holds(period)
        if not isinstance(self._pause, RunRecord):
            if holds:
                self._advance()
            else:
                self._pause = self._run.stop()
        if isinstance(self._pause, RunRecord):
            self.record = run_record.RunRecord._of(self._pause)
            self.truncated = holds and self.record.ended_by == "periods"
            self.terminated = not self.truncated
            if self.truncated:  # a learner estimates the rest of life from the last table
                self._observe(self._run.look_ahead())
            self.close()

    def _advance(self) -> None:
        self._pause = self._run.advance()
        if not isinstance(self._pause, RunRecord):
            self._observe(self._pause.requests if isinstance(self._pause, PendingRequest) else ())

    def _observe(self, requests: Sequence[pb.Request]) -> None:
        self.table = np.zeros_like(self.table)
        self.leaders = Counter()
        self._teams = []
        for request in requests:
            ids, problem = decode_problem(request.decide)
            nodes: Ints = np.array(ids)
            # Where rival leaders know a node, one that has just heard it knows best.
            is_news = self.table[nodes, Column.ALIVE] == 0
            self.table[nodes[is_news]] = rows_of(problem)[is_news]
            self.leaders[int(self.subregion[ids[0]])] += 1
            self._teams.append((ids, problem.alive))


def _start(deployment: Deployment, peer: str) -> SteppedRun:
    if peer == "omnetpp":
        from peco_bridge.peers.omnetpp.stepping import SteppedOmnetpp

        return SteppedOmnetpp(deployment)
    from peco_bridge.peers.mock.stepping import SteppedMock

    return SteppedMock(deployment)


def _reply(ids: list[int], active: Flags) -> pb.Reply:
    """As the service words a plug-in's answer, so that the leader pays the same."""
    schedule = Schedule(np.flatnonzero(active).tolist())
    return pb.Reply(schedule=encode_schedule(ids, schedule, horizon=1, solve_time_s=0.0))
