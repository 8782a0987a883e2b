"""The PettingZoo form: an agent for each subregion."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import MultiBinary, Space
from pettingzoo import ParallelEnv

from peco_bridge import defaults
from peco_bridge.arrays import Ints
from peco_bridge.errors import InputError, unknown
from peco_bridge.learn.base import BaseEnv, FileOrKeywords, Reward, info_of, keywords_of
from peco_bridge.learn.episode import Episode
from peco_bridge.learn.observation import (
    Column,
    Table,
    checked_action,
    checked_count,
    enough_slots,
    table_space,
    west_to_east,
)

Infos = dict[str, dict[str, Any]]


class PecoParallelEnv(BaseEnv, ParallelEnv):  # type: ignore[misc]
    """A network's life as a PettingZoo environment, with an agent for each subregion.

    A step is a period. An agent sees the nodes that its leader has heard, from west to east, and
    all agents share the reward. An episode terminates at the first period below the target
    coverage, and is truncated by `periods`.

    Args:
        scenario: A scenario file, as `peco_bridge.run` takes it. It may instead be one dict of all
            the arguments, which is how RLlib passes them.
        peer: The simulator: "mock", which is fastest, "omnetpp", or "auto".
        reward: A function from a period's record to a number. By default the reward is 1 for a
            period that holds the target coverage, so that the return is the lifetime.
        render_mode: "rgb_array" to have `render` draw a map, or None.
        slots: The number of rows in an observation. By default there are enough for the fullest
            subregion.
        **parameters: The scenario's parameters, as `peco_bridge.run` takes them.

    Attributes:
        peer: The simulator that was chosen: "mock" or "omnetpp".
        ids: The ids of the nodes, in the deployment's order.
        render_mode: The mode that was given.
        slots: The number of rows in an observation, and of bits in an action.
        possible_agents: The agents' names: "subregion_0", "subregion_1", and so on.
        agents: All of those during an episode, and none outside it.
        observation_spaces: For each agent, tables with `slots` rows and a column for each `Column`.
        action_spaces: For each agent, a bit for each row, of which 1 wakes that node.
        state_space: The tables that `state` gives.

    Examples:
        Here each agent wakes all of its living nodes.

        >>> from peco_bridge.learn import Column, parallel_env
        >>> env = parallel_env(peer="mock", nodes=200, subregions="2x1")
        >>> tables, infos = env.reset(seed=3)
        >>> actions = {agent: table[:, Column.ALIVE] for agent, table in tables.items()}
        >>> tables, rewards, terminated, truncated, infos = env.step(actions)
        >>> rewards
        {'subregion_0': 1.0, 'subregion_1': 1.0}
        >>> env.close()
    """

    metadata = BaseEnv.metadata | {"name": "peco_coverage_v0", "is_parallelizable": True}

    def __init__(
        self,
        scenario: FileOrKeywords = None,
        *,
        peer: defaults.Peer = "auto",
        reward: Reward | None = None,
        render_mode: str | None = None,
        slots: int | None = None,
        **parameters: Any,
    ) -> None:
        given = keywords_of(
            scenario, peer=peer, reward=reward, render_mode=render_mode, slots=slots, **parameters
        )
        slots = given.pop("slots")
        super().__init__(**given)
        sample = self._sample
        self.slots = enough_slots(sample) if slots is None else checked_count("slots", slots)
        cells = sample.subregions.columns * sample.subregions.rows
        self.possible_agents = [f"subregion_{cell}" for cell in range(cells)]
        self.agents: list[str] = []
        space = table_space(sample, self.slots)
        self.observation_spaces = dict.fromkeys(self.possible_agents, space)
        self.action_spaces = {agent: MultiBinary(self.slots) for agent in self.possible_agents}
        self.state_space = table_space(sample, len(self.ids))
        self._random = np.random.default_rng()
        self._nodes_in_rows: dict[str, Ints] = {}

    def observation_space(self, agent: str) -> Space[Table]:
        """Give the space of an agent's observations.

        Args:
            agent: One of `possible_agents`.
        """
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> MultiBinary:
        """Give the space of an agent's actions.

        Args:
            agent: One of `possible_agents`.
        """
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Table], Infos]:
        """Start an episode on a new network.

        Args:
            seed: The network's seed, as `peco_bridge.run` takes it. Without one, the first reset
                takes the scenario's seed if that was given. Otherwise a seed from 10,000 up is
                drawn, so that the networks below stay unseen.
            options: It is not used.

        Returns:
            Each agent's first observation, and each agent's dict with the network's "seed", the
                "ids" of the nodes in its rows, and the number of its "leaders".

        Raises:
            InputError: If a subregion of this network has more nodes than `slots`.
        """
        self.close()
        if (seed := self._seed_of_reset(seed)) is not None:
            self._random = np.random.default_rng(seed)
        episode = self._start_episode(seed, self._random)
        if (fullest := np.bincount(episode.subregion).max()) > self.slots:
            self.close()
            raise InputError(
                f"a subregion of seed {episode.deployment.scenario.seed} has {fullest} nodes, and "
                f"an observation has {self.slots} rows; pass slots={fullest} or more"
            )
        self.agents = list(self.possible_agents)
        return self._observe(episode)

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[dict[str, Table], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """Wake the nodes that the agents choose, and simulate one period.

        Args:
            actions: For each agent, a 0 or 1 for each row of its observation. An agent that sees
                no node may be left out.

        Returns:
            Five dicts by agent: the next observation, the reward, whether the episode terminated,
                whether it was truncated, and a dict with the period's figures. The episode's last
                dicts also have its "record".

        Raises:
            InputError: If an agent is unknown or missing, or its action does not fit its space.
        """
        episode = self._open_episode()
        if not isinstance(actions, Mapping):
            wanted = "the actions must be a dict with an action for each agent"
            raise InputError(f"{wanted}, not {type(actions).__name__}")
        for agent in actions.keys() - self._nodes_in_rows.keys():
            raise unknown("agent", str(agent), self.agents)
        awake = np.zeros(len(self.ids), bool)
        for agent, nodes in self._nodes_in_rows.items():
            if agent in actions:
                action = checked_action(actions[agent], self.slots, f"the action of {agent}")
                awake[nodes] = action[: len(nodes)]
            elif len(nodes) > 0:
                raise InputError(f"the actions lack one for {agent}, whose leader is asking")
        try:
            reward = self._run_period(episode, awake)
        finally:
            observations, infos = self._observe(episode)
            if not episode.is_open:
                self.agents = []
        return (
            observations,
            dict.fromkeys(observations, reward),
            dict.fromkeys(observations, episode.terminated),
            dict.fromkeys(observations, episode.truncated),
            infos,
        )

    def state(self) -> Table:
        """Give a table with a row for each node of the network, for a central critic."""
        if self._episode is None:
            return np.zeros((len(self.ids), len(Column)), np.float32)
        return self._episode.table.copy()

    def close(self) -> None:
        """End the episode, and stop its simulator. `reset` can still start another."""
        self.agents = []
        super().close()

    def _observe(self, episode: Episode) -> tuple[dict[str, Table], Infos]:
        known = np.flatnonzero(episode.table[:, Column.KNOWN])
        known = known[west_to_east(episode.table[known])]
        subregion_of_known = episode.subregion[known]
        shared = info_of(episode)
        observations, infos = {}, {}
        for cell, agent in enumerate(self.possible_agents):
            nodes = self._nodes_in_rows[agent] = known[subregion_of_known == cell]
            observations[agent] = np.zeros((self.slots, len(Column)), np.float32)
            observations[agent][: len(nodes)] = episode.table[nodes]
            ids = tuple(self.ids[k] for k in nodes.tolist())
            infos[agent] = shared | {"ids": ids, "leaders": episode.leaders[cell]}
        return observations, infos
