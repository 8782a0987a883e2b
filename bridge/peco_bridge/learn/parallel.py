"""The PettingZoo form: an agent for each subregion."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import MultiBinary, Space
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from peco_bridge import defaults
from peco_bridge.arrays import Ints
from peco_bridge.errors import InputError, unknown
from peco_bridge.learn.arguments import FileOrKeywords, keywords_of
from peco_bridge.learn.core import RENDER_MODES, EnvironmentCore, Reward, info_of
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
from peco_bridge.records.run import RunRecord

Infos = dict[str, dict[str, Any]]


class PecoParallelEnv(ParallelEnv):  # type: ignore[misc]
    """An agent sees the nodes that its leader has heard, from west to east. All share the reward.

    scenario, peer, parameters: as for `peco_bridge.run`. One dict may hold all the arguments.
    reward: a function of the period's record. By default 1 if the period holds the target coverage.
    slots: the rows of an observation. By default enough for the fullest subregion.
    """

    metadata = {  # noqa: RUF012
        "name": "peco_coverage_v0",
        "render_modes": list(RENDER_MODES),
        "render_fps": 4,
        "is_parallelizable": True,
    }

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
        self._lesson = EnvironmentCore(**given)
        sample = self._lesson.sample
        self.peer = self._lesson.peer
        self.ids = sample.ids
        self.render_mode = self._lesson.render_mode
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

    @property
    def record(self) -> RunRecord | None:
        """That of the episode, from its end until the next reset."""
        return self._lesson.episode.record if self._lesson.episode else None

    def observation_space(self, agent: str) -> Space[Table]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> MultiBinary:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Table], Infos]:
        self.close()
        if (seed := self._lesson.seed_of_reset(seed)) is not None:
            self._random = np.random.default_rng(seed)
        episode = self._lesson.reset(seed, self._random)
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
        episode = self._lesson.running()
        if not isinstance(actions, Mapping):
            kind = type(actions).__name__
            raise InputError(
                f"the actions must be a dict with an action for each agent, not {kind}"
            )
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
            reward = self._lesson.step(awake)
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
        """The Gymnasium form's observation, for a central critic."""
        if self._lesson.episode is None:
            return np.zeros((len(self.ids), len(Column)), np.float32)
        return self._lesson.episode.table.copy()

    def render(self) -> NDArray[np.uint8] | None:
        return self._lesson.render()

    def close(self) -> None:
        self.agents = []
        self._lesson.close()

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
