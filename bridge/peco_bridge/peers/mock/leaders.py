"""The paper's Algorithm 1: INFO exchange, leader election, decision, ActiveSleep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.links import reached_from
from peco_bridge.peers.mock.network import Network, State, nano, roles
from peco_bridge.scenario.deployment import settings_of
from peco_bridge.schedulers.problem import Problem
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client
from peco_bridge.service.wire import encode_problem

_ALWAYS = -1  # as a schedule: every bit is set


@dataclass
class Team:
    """The living nodes of a subregion that can reach each other, in order, and their leader."""

    subregion: int
    members: Ints
    leader: int
    schedule: Ints | None = None  # for each member, bit t says: active in period t of the horizon
    states: Sequence[pb.SensorState] = ()  # the members' part of the service's last reply
    reusable: bool = False
    decided_ns: int = 0


def elect_leaders(teams: Ints, nodes: Ints, neighbours: Ints, energy_nj: Ints) -> Ints:
    """For each team in order: most neighbours, then most energy, then the largest index."""
    order = np.lexsort((nodes, energy_nj, neighbours, teams))
    last = np.append(teams[order][1:] != teams[order][:-1], True)
    leaders: Ints = nodes[order[last]]
    return leaders


class Leaders:
    """The steps of a decision, in their order: `elect`, `ask`, `adopt` and `announce`."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._settings = settings_of(network.scenario)
        self._subregion = network.deployment.subregions.cell_of(network.deployment.positions)
        # For each node: whom it has ever heard, its `Team.schedule`, and its last INFO's energy.
        self._heard: list[frozenset[int]] = [frozenset()] * len(network.everyone)
        self._schedule = np.zeros(len(network.everyone), np.int64)
        self._reported_j: Floats = np.zeros(0)
        self._previous: dict[int, Team] = {}  # the last decision's teams, by leader

    def elect(self, alive: Flags) -> list[Team]:
        """Exchange INFO. Gives the teams whose leaders still work after paying for that."""
        network = self._network
        self._schedule[:] = _ALWAYS  # without an ActiveSleep, a node is active throughout
        nodes = np.flatnonzero(alive)
        if len(nodes) == 0:
            return []
        labels = network.links.pieces(alive, self._subregion)[nodes]
        _, team_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        self._reported_j = network.residual_nj / 1e9
        neighbours = network.links.degrees(alive)[nodes]
        leaders = elect_leaders(team_of, nodes, neighbours, network.residual_nj[nodes])
        network.pay_for_bits(nodes, sizes[team_of] * network.scenario.info_bits)
        network.enter(nodes, State.LISTENING, 0)

        groups = np.split(nodes[np.argsort(team_of, kind="stable")], sizes.cumsum()[:-1])
        for members in groups:
            self._remember(members.tolist())
        _, teams_a_subregion = np.unique(self._subregion[leaders], return_counts=True)
        network.counters["leader_conflicts"] += int((teams_a_subregion > 1).sum())
        teams = [
            Team(int(self._subregion[leader]), members, leader)
            for members, leader in zip(groups, leaders.tolist(), strict=True)
            if network.state[leader] != State.OFF
        ]
        network.leaders = sorted(team.leader for team in teams)
        return teams

    def _remember(self, members: list[int]) -> None:
        wider = {heard: heard.union(members) for heard in {self._heard[k] for k in members}}
        for member in members:
            self._heard[member] = wider[self._heard[member]]

    def ask(self, teams: list[Team]) -> tuple[list[Team], list[pb.Request]]:
        """The teams that cannot repeat their last schedule start computing, with these requests."""
        network = self._network
        solving = []
        for team in teams:
            last = self._previous.get(team.leader)
            if last and last.reusable and np.array_equal(last.members, team.members):
                team.schedule, team.reusable = last.schedule, True
                network.counters["reused"] += 1
            else:
                solving.append(team)
        network.enter(np.array([team.leader for team in solving], np.int64), State.COMPUTATION, 0)
        return solving, [self._request(team) for team in solving]

    def adopt(self, teams: list[Team], replies: Sequence[pb.Reply], start_ns: int = 0) -> None:
        """Give each team its schedule, and note when a leader that starts at `start_ns` has it."""
        network, scenario = self._network, self._network.scenario
        cap_s = scenario.coop_slot_s if scenario.traits.takes_turns else scenario.max_computation_s
        for team, reply in zip(teams, replies, strict=True):
            schedule = reply.schedule
            members = set(team.members.tolist())
            team.states = [state for state in schedule.states if state.id in members]
            team.schedule = np.array([state.active_periods for state in team.states])
            team.reusable = schedule.reusable
            measured = scenario.computation == "measured"
            solve_s = schedule.solve_time if measured else schedule.modelled_solve_time
            wanted_s = math.floor(solve_s * scenario.time_factor * 1000 + 0.5) / 1000
            team.decided_ns = start_ns + nano(min(wanted_s, cap_s))
            network.counters["decisions"] += 1
            if not (schedule.proven_optimal or schedule.stopped_by_slot):
                network.counters["unproven"] += 1
                if schedule.HasField("gap"):
                    network.largest_gap = max(network.largest_gap or 0, schedule.gap)
            network.counters["capped"] += wanted_s > cap_s or schedule.stopped_by_slot

    def _request(self, team: Team) -> pb.Request:
        deployment = self._network.deployment
        known = np.array(sorted(self._heard[team.leader]))
        alive = np.zeros(len(known), bool)
        alive[known.searchsorted(team.members)] = True
        problem = Problem(
            deployment.positions[known],
            deployment.ranges_m[known],
            self._reported_j[known] * alive,
            alive,
            deployment.field,
            deployment.subregions.block(team.subregion),
            self._settings,
            sink=deployment.sink,
            radio_range_m=deployment.radio_range_m,
            shaped_ground=deployment.told_ground,
            period=self._network.period,
            seed=deployment.scenario.seed,
            params=deployment.scenario.params or {},
            grid_step_m=deployment.grid_step_m,
        )
        return encode_problem(deployment.scenario.protocol, known.tolist(), problem)

    def announce(self, teams: list[Team]) -> None:
        """Send ActiveSleep. Each node that hears it pays for all entries, as the leader does."""
        network, scenario = self._network, self._network.scenario
        time_ns = np.zeros(len(network.everyone), np.int64)
        for team in teams:
            time_ns[team.members] = team.decided_ns
        working = network.advance(network.everyone, time_ns)

        entry_bits = scenario.active_sleep_bits + scenario.horizon - 1
        bits = np.zeros_like(time_ns)
        told = np.zeros(len(time_ns), bool)
        self._previous = {}
        for team in teams:
            if not working[team.leader] or team.schedule is None:
                network.counters["leader_deaths"] += 1
                continue
            self._previous[team.leader] = team
            hearing = team.members[working[team.members]]
            if len(hearing) < len(team.members):
                hearing = self._reached(team.leader, hearing)
            told[hearing] = True
            bits[hearing] = (len(team.members) - 1) * entry_bits
            self._schedule[hearing] = team.schedule[team.members.searchsorted(hearing)]
        network.pay_for_bits(network.everyone, bits)
        time_ns[~told] = nano(scenario.deadline_s)
        network.enter(network.everyone, roles(self._schedule & 1 > 0), time_ns)
        network.counters["missed_active_sleep"] += int((~told & (network.state != State.OFF)).sum())

    def _reached(self, sender: int, awake: Ints) -> Ints:
        """The nodes that a packet reaches, when `awake` (in order, with the sender) relay it."""
        deployment = self._network.deployment
        if deployment.measured is not None:
            pieces = self._network.links.pieces(np.isin(self._network.everyone, awake))
            return awake.compress(pieces[awake] == pieces[sender])
        source = int(awake.searchsorted(sender))
        return awake[reached_from(source, deployment.positions[awake], deployment.radio_range_m)]


class LeaderProtocol(Leaders):
    """PeCO, DiLCO and every scheduler that plugs in: they differ only inside the service."""

    def __init__(self, network: Network, client: Client) -> None:
        super().__init__(network)
        self._client = client

    def run_period(self, period: int, alive: Flags) -> None:
        if step := (period - 1) % self._settings.horizon:
            self._network.enter(self._network.everyone, roles(self._schedule >> step & 1 > 0), 0)
            return
        teams = self.elect(alive)
        self._decide(teams)
        self.announce(teams)

    def _decide(self, teams: list[Team]) -> None:
        solving, requests = self.ask(teams)
        self.adopt(solving, self._client.exchange(requests))
