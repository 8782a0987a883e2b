"""The mock peer as a `SteppedRun`, in the caller's process."""

from collections.abc import Sequence
from dataclasses import replace

from peco_bridge.peers.mock.leaders import Leaders, Team
from peco_bridge.peers.mock.simulation import Simulation
from peco_bridge.peers.stepping import Pause, PendingRequest
from peco_bridge.records.run import PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service import peco_pb2 as pb


class SteppedMock:
    """It takes the steps of `LeaderProtocol` at a horizon of 1, and pauses where that would ask."""

    def __init__(self, deployment: Deployment) -> None:
        self._simulation = Simulation(deployment)
        self._leaders = Leaders(self._simulation.network)
        self._teams: list[Team] = []  # all of this period
        self._asking: list[Team] = []  # those of them that wait for a reply

    def advance(self) -> Pause:
        if not self._simulation.start_period():
            return self._simulation.record()
        self._teams = self._leaders.elect(self._simulation.alive)
        self._asking, requests = self._leaders.ask(self._teams)
        return PendingRequest(requests) if requests else self.answer([])

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        self._leaders.adopt(self._asking, replies)
        self._leaders.announce(self._teams)
        return self._simulation.end_period()

    def stop(self) -> RunRecord:
        return self._simulation.record()

    def look_ahead(self) -> Sequence[pb.Request]:
        network = self._simulation.network
        network.scenario = replace(network.scenario, periods=0)
        if not self._simulation.start_period():
            return []
        return self._leaders.ask(self._leaders.elect(self._simulation.alive))[1]

    def close(self) -> None:
        """It holds no process and no file."""
