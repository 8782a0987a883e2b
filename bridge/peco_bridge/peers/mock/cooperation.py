"""peco-coop's turns: leaders decide one colour after another, and report to each other."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Ints
from peco_bridge.geometry.field import Rectangle
from peco_bridge.peers.mock.leaders import LeaderProtocol, Team
from peco_bridge.peers.mock.network import NEVER, Network, State, nano, roles
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client
from peco_bridge.service.wire import encode_rectangle

# The same as in the model's protocols/CoopProtocol.cc.
REPORT_HEADER_BITS = 24
REPORT_SENSOR_BITS = 48  # position 32, range 8, price 8
RELAY_SPACING = 0.65  # of the radio range
RATE_BITS, RATE_STEPS = 12, 8190  # a report has a failure rate only if that is above 0
GUESS_WEIGHT = 25  # --expect-failures counts as so many periods of a member
SPARE_BATTERY = 0.05  # with this share beyond a shift and the threshold, a node cannot run out


@dataclass
class Recipients:
    """The backbone nodes of a window that still work, and those whom its last report reached."""

    awake: Ints
    hearing: Ints


class CoopProtocol(LeaderProtocol):
    def __init__(self, network: Network, client: Client) -> None:
        super().__init__(network, client)
        self._subregions = network.deployment.subregions
        self._reach = network.scenario.coop_reach
        cells = set(self._subregion.tolist())
        self._windows = {cell: self._subregions.block(cell, self._reach) for cell in cells}
        self._resting = np.full(len(network.everyone), State.SLEEP, np.int64)
        self._backbone: dict[int, list[int]] = {}
        # For each node: the members that it heard last and that could not run out, how many
        # such it has watched in all, and how many of them were gone a period later.
        self._charged: dict[int, frozenset[int]] = {}
        self._watched, self._gone = [0] * len(network.everyone), [0] * len(network.everyone)
        # These last for one period. Recipients are by window, and the others by leader.
        self._requests: dict[int, pb.Request] = {}
        self._reports: dict[int, dict[int, list[pb.Sensor]]] = {}  # what it has heard, by sender
        self._rates: dict[int, int] = {}
        self._recipients: dict[Rectangle, Recipients] = {}

    def run_period(self, period: int, alive: Flags) -> None:
        super().run_period(period, alive)
        # While the next decision is made, this period's active sensors go on sensing.
        network = self._network
        self._resting = roles((network.state == State.ACTIVE) & (network.fails_at_ns == NEVER))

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
        self._requests = {team.leader: self._request(team) for team in teams}
        self._reports = {team.leader: {} for team in teams}
        self._recipients = {}
        self._count_failures(teams)
        self._rates = {team.leader: self._rate_of(team.leader) for team in teams}

        network.enter(network.everyone, self._resting, 0)
        slot_ns = nano(scenario.coop_slot_s)
        turns = scenario.coop_sweeps * columns * rows
        for turn in range(turns):
            sweep, colour = divmod(turn, columns * rows)
            self._take_turn(colours[colour], sweep, turn * slot_ns, (turn + 1) * slot_ns)
        network.enter(network.everyone, State.LISTENING, turns * slot_ns)
        for team in teams:
            team.decided_ns = turns * slot_ns

    def _count_failures(self, teams: list[Team]) -> None:
        s, before, self._charged = self._settings, self._charged, {}
        charged_j = s.threshold_j + s.active_period_j + SPARE_BATTERY * s.battery_j
        for team in teams:
            members = team.members.tolist()
            charged = frozenset(k for k in members if self._reported_j[k] >= charged_j)
            heard_last = filter(None, map(before.get, members))
            gone = {last: len(last.difference(members)) for last in heard_last}
            for node in members:
                if last := before.get(node):
                    self._watched[node] += len(last)
                    self._gone[node] += gone[last]
                self._charged[node] = charged

    def _rate_of(self, leader: int) -> int:
        """Its subregion's failure rate, in the steps of a report."""
        guess = self._settings.expect_failures
        watched = max(self._watched[leader] + (GUESS_WEIGHT if guess > 0 else 0), 1)
        rate = min((self._gone[leader] + GUESS_WEIGHT * guess) / watched, 0.5)
        return math.floor(rate * RATE_STEPS + 0.5)

    def _relays(self, team: Team) -> list[int]:
        """The members nearest to the points of a lattice that is finer than the radio range."""
        deployment = self._network.deployment
        area = self._subregions.block(team.subregion)
        spacing_m = RELAY_SPACING * deployment.radio_range_m
        most = len(team.members)
        across = min(max(1, math.ceil(area.width / spacing_m)), most)
        up = min(max(1, math.ceil(area.height / spacing_m)), most)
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
        teams = [t for t in teams if network.enter_one(t.leader, State.COMPUTATION, start_ns)]
        before = [team.schedule for team in teams]
        requests = [self._request_in_turn(team, sweep) for team in teams]
        self.adopt(teams, self._client.exchange(requests), start_ns)
        for team in teams:
            network.enter_one(team.leader, self._resting.item(team.leader), team.decided_ns)
        for team, old in zip(teams, before, strict=True):
            assert team.schedule is not None
            if old is None or old.tolist() != team.schedule.tolist():
                self._report(team, end_ns)

    def _request_in_turn(self, team: Team, sweep: int) -> pb.Request:
        """The period's request, with what the leader has heard by now and the time that it has."""
        scenario = self._network.scenario
        request = self._requests[team.leader]
        heard = request.decide.cooperation
        if not heard.HasField("window"):
            heard.window.CopyFrom(encode_rectangle(self._windows[team.subregion]))
            heard.sweeps = scenario.coop_sweeps
            if scenario.time_factor:
                heard.time_s = scenario.coop_slot_s / scenario.time_factor
        heard.sweep = sweep
        rates = [self._rates[leader] for leader in (team.leader, *self._reports[team.leader])]
        heard.failure_rate = sum(rates) / len(rates) / RATE_STEPS
        del heard.others[:]
        heard.others.extend(itertools.chain.from_iterable(self._reports[team.leader].values()))
        return request

    def _report(self, team: Team, time_ns: int) -> None:
        hearing = self._hearing(team, time_ns)
        active = [self._as_reported(state) for state in team.states if state.active_periods]
        header_bits = REPORT_HEADER_BITS + (RATE_BITS if self._rates[team.leader] > 0 else 0)
        self._network.pay_for_bits(hearing, header_bits + REPORT_SENSOR_BITS * len(active))
        for node in hearing.tolist():
            if node != team.leader and node in self._reports:
                self._reports[node][team.leader] = active

    def _hearing(self, team: Team, time_ns: int) -> Ints:
        """Whom a leader's report reaches over the backbone: nobody, if it has itself stopped."""
        window = self._windows[team.subregion]
        if window not in self._recipients:
            cells = self._subregions.cells_around(team.subregion, self._reach)
            backbone = np.array(sorted(k for cell in cells for k in self._backbone.get(cell, [])))
            self._recipients[window] = Recipients(backbone, hearing=backbone[:0])
        recipients = self._recipients[window]
        working = self._network.advance(recipients.awake, time_ns)
        if not working.all() or team.leader not in recipients.hearing.tolist():
            awake = recipients.awake = recipients.awake[working]
            speaks = team.leader in awake
            recipients.hearing = self._reached(team.leader, awake) if speaks else awake[:0]
        return recipients.hearing

    def _as_reported(self, state: pb.SensorState) -> pb.Sensor:
        deployment = self._network.deployment
        x, y = deployment.positions[state.id].tolist()
        range_m = float(deployment.ranges_m[state.id])
        return pb.Sensor(id=state.id, x=x, y=y, range=range_m, log_price=state.log_price)
