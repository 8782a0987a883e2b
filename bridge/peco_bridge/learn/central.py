"""The Gymnasium form: one agent decides for all leaders at once."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import MultiBinary
from numpy.typing import NDArray

from peco_bridge import defaults
from peco_bridge.learn.arguments import FileOrKeywords, keywords_of
from peco_bridge.learn.core import RENDER_MODES, EnvironmentCore, Reward, info_of
from peco_bridge.learn.observation import Table, checked_action, table_space
from peco_bridge.records.run import RunRecord


class PecoCoverageEnv(gymnasium.Env[Table, NDArray[np.int8]]):
    """A step is a period. Row k of an observation, and bit k of an action, belong to node k.

    scenario, peer, parameters: as for `peco_bridge.run`. One dict may hold all the arguments.
    reward: a function of the period's record. By default 1 if the period holds the target coverage.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: FileOrKeywords = None,
        *,
        peer: defaults.Peer = "auto",
        reward: Reward | None = None,
        render_mode: str | None = None,
        **parameters: Any,
    ) -> None:
        given = keywords_of(
            scenario, peer=peer, reward=reward, render_mode=render_mode, **parameters
        )
        self._lesson = EnvironmentCore(**given)
        self.peer = self._lesson.peer
        self.ids = self._lesson.sample.ids
        self.render_mode = self._lesson.render_mode
        self.observation_space = table_space(self._lesson.sample, len(self.ids))
        self.action_space = MultiBinary(len(self.ids))

    @property
    def record(self) -> RunRecord | None:
        """That of the episode, from its end until the next reset."""
        return self._lesson.episode.record if self._lesson.episode else None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Table, dict[str, Any]]:
        seed = self._lesson.seed_of_reset(seed)
        super().reset(seed=seed)
        episode = self._lesson.reset(seed, self.np_random)
        return episode.table.copy(), info_of(episode)

    def step(self, action: NDArray[np.int8]) -> tuple[Table, float, bool, bool, dict[str, Any]]:
        episode = self._lesson.running()
        reward = self._lesson.step(checked_action(action, len(self.ids)))
        return episode.table.copy(), reward, episode.terminated, episode.truncated, info_of(episode)

    def render(self) -> Any:
        return self._lesson.render()

    def close(self) -> None:
        self._lesson.close()
