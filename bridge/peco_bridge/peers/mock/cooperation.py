"""peco-coop's turns: leaders decide one colour after another, and report to each other."""

import math
from collections import defaultdict

import numpy as np

from peco_bridge.arrays import Flags, Ints
from peco_bridge.peers.mock.leaders import LeaderProtocol, Team, leaders_of
from peco_bridge.peers.mock.network import Network, State, nano, roles
from peco_bridge.schedulers.problem import Cooperation
from peco_bridge.service.client import Client

# The same as in the model's protocols/CoopProtocol.cc.
REPORT_HEADER_BITS = 24
REPORT_SENSOR_BITS = 48  # position 32, range 8, price 8
RELAY_SPACING = 0.65  # of the radio range


class CoopProtocol(LeaderProtocol):
    def __init__(self, network: Network, client: Client) -> None:
        super().__init__(network, client)
        self._subregions = network.deployment.subregions
        self._reach = network.scenario.coop_reach
        self._resting = np.full(len(network.everyone), State.SLEEP, np.int64)
        self._backbone: dict[int, list[int]] = {}
        self._reports: dict[int, dict[int, Ints]] = {}  # hearing leader → sender → active nodes

    def run_period(self, period: int, alive: Flags) -> None:
        super().run_period(period, alive)
        # While the next decision is made, this period's active sensors go on sensing.
        self._resting = roles(self._network.state == State.ACTIVE)

    def _decide(self, teams: list[Team]) -> None:
        network, scenario = self._network, self._network.scenario
        columns = min(self._reach + 1, self._subregions.columns)
        rows = min(self._reach + 1, self._subregions.rows)
        colours: dict[int, list[Team]] = defaultdict(list)
        self._backbone = defaultdict(list)
        for team in teams:
            row, column = divmod(team.subregion, self._subregions.columns)
            colours[row % rows * columns + column % columns].append(team)
            self._backbone[team.subregion] += {team.leader, *self._relays(team)}
        self._reports = {team.leader: {} for team in teams}

        network.enter(network.everyone, self._resting, 0)
        slot_ns = nano(scenario.coop_slot_s)
        turns = scenario.coop_sweeps * columns * rows
        for turn in range(turns):
            sweep, colour = divmod(turn, columns * rows)
            self._take_turn(colours[colour], sweep, turn * slot_ns, (turn + 1) * slot_ns)
        network.enter(network.everyone, State.LISTENING, turns * slot_ns)
        for team in teams:
            team.decided_ns = turns * slot_ns

    def _relays(self, team: Team) -> list[int]:
        """The members nearest to the points of a lattice that is finer than the radio range."""
        deployment = self._network.deployment
        area = self._subregions.block(team.subregion)
        spacing_m = RELAY_SPACING * deployment.radio_range_m
        most = len(team.members)
        across, up = (
            min(max(1, math.ceil(n / spacing_m)), most) for n in (area.width, area.height)
        )
        x, y = deployment.positions[team.members].T
        relays = []
        for i in range(across):
            for j in range(up):
                dx = x - (area.x_min + area.width * (i + 0.5) / across)
                dy = y - (area.y_min + area.height * (j + 0.5) / up)
                relays.append(int(team.members[np.argmin(dx * dx + dy * dy)]))
        return relays

    def _take_turn(self, teams: list[Team], sweep: int, start_ns: int, end_ns: int) -> None:
        network = self._network
        working = network.advance(leaders_of(teams), start_ns)
        teams = [team for team, works in zip(teams, working, strict=True) if works]
        before = [team.plan for team in teams]
        heard: list[Cooperation | None] = [self._heard_by(team, sweep) for team in teams]
        self._solve(teams, heard, start_ns, network.scenario.coop_slot_s)
        leaders = leaders_of(teams)
        decided_ns = np.array([team.decided_ns for team in teams], np.int64)
        network.enter(leaders, self._resting[leaders], decided_ns)
        for team, old_plan in zip(teams, before, strict=True):
            assert team.plan is not None
            if old_plan is None or not np.array_equal(old_plan, team.plan):
                self._report(team, team.members[team.plan > 0], end_ns)

    def _heard_by(self, team: Team, sweep: int) -> Cooperation:
        deployment = self._network.deployment
        others = np.sort(np.concatenate([team.members[:0], *self._reports[team.leader].values()]))
        return Cooperation(
            deployment.positions[others],
            deployment.ranges_m[others],
            self._log_prices[others],
            self._subregions.block(team.subregion, self._reach),
            sweep,
            deployment.scenario.coop_sweeps,
        )

    def _report(self, team: Team, active: Ints, time_ns: int) -> None:
        cells = self._subregions.cells_around(team.subregion, self._reach)
        awake = np.array(sorted(node for cell in cells for node in self._backbone.get(cell, [])))
        awake = awake[self._network.advance(awake, time_ns)]
        if team.leader not in awake:
            return
        hearing = self._reached(team.leader, awake)
        self._network.pay_for_bits(hearing, REPORT_HEADER_BITS + REPORT_SENSOR_BITS * len(active))
        for node in hearing.tolist():
            if node != team.leader and node in self._reports:
                self._reports[node][team.leader] = active
