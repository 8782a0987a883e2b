"""The mock peer as a `SteppedRun`, in the caller's process."""

from collections.abc import Sequence
from typing import cast

from peco_bridge.arrays import Flags
from peco_bridge.peers.mock.leaders import LeaderProtocol, Team, leaders_of
from peco_bridge.peers.mock.network import Network, State
from peco_bridge.peers.mock.simulation import Life
from peco_bridge.peers.stepping import Asking, Pause
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.record import PeriodRecord, RunRecord
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client


class SteppedMock:
    def __init__(self, deployment: Deployment) -> None:
        self._life = Life(deployment)
        self._leaders = _WaitingLeaders(self._life.network)

    def go_on(self) -> Pause:
        if not self._life.start_period():
            return self._life.record()
        requests = self._leaders.elect(self._life.alive)
        return Asking(requests) if requests else self.answer([])

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        self._leaders.announce(replies)
        return self._life.end_period()

    def stop(self) -> RunRecord:
        return self._life.record()

    def close(self) -> None:
        """It holds no process and no file."""


class _Answers:
    """Takes the client's place, with replies that are known already."""

    replies: Sequence[pb.Reply] = ()

    def exchange(self, requests: Sequence[pb.Request]) -> list[pb.Reply]:
        return list(self.replies)


class _WaitingLeaders(LeaderProtocol):
    """`run_period` in two halves, for a horizon of 1 and schedules that are never reused."""

    def __init__(self, network: Network) -> None:
        self._answers = _Answers()
        self._teams: list[Team] = []
        self._requests: list[pb.Request] = []
        super().__init__(network, cast(Client, self._answers))

    def elect(self, alive: Flags) -> list[pb.Request]:
        self._plan[:] = -1  # without an ActiveSleep, a node is active throughout
        self._teams = self._exchange_info(alive) if alive.any() else []
        self._network.enter(leaders_of(self._teams), State.COMPUTATION, 0)
        self._requests = [self._request(team) for team in self._teams]
        return self._requests

    def announce(self, replies: Sequence[pb.Reply]) -> None:
        self._answers.replies = replies
        self._solve(self._teams, self._requests, 0, self._network.scenario.max_computation_s)
        self._send_active_sleep(self._teams)
