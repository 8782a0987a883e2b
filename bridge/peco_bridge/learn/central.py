"""The Gymnasium form: one agent decides for all leaders at once."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import MultiBinary
from numpy.typing import NDArray

from peco_bridge import defaults
from peco_bridge.learn.base import BaseEnv, FileOrKeywords, Reward, info_of, keywords_of
from peco_bridge.learn.observation import Table, checked_action, table_space


class PecoCoverageEnv(BaseEnv, gymnasium.Env[Table, NDArray[np.int8]]):
    """A network's life as a Gymnasium environment, in which one agent decides for all leaders.

    A step is a period. Row k of an observation, and bit k of an action, belong to node k. An
    episode terminates at the first period below the target coverage, and is truncated by `periods`.
    `gymnasium.make("peco_bridge.learn:PecoCoverage-v0")` makes one too.

    Args:
        scenario: A scenario file, as `peco_bridge.run` takes it. It may instead be one dict of all
            the arguments, which is how RLlib passes them.
        peer: The simulator: "mock", which is fastest, "omnetpp", or "auto".
        reward: A function from a period's record to a number. By default the reward is 1 for a
            period that holds the target coverage, so that the return is the lifetime.
        render_mode: "rgb_array" to have `render` draw a map, or None.
        **parameters: The scenario's parameters, as `peco_bridge.run` takes them.

    Attributes:
        peer: The simulator that was chosen: "mock" or "omnetpp".
        ids: The ids of the nodes, in the deployment's order.
        render_mode: The mode that was given.
        observation_space: Tables with a row for each node, and a column for each `Column`.
        action_space: A bit for each node, of which 1 wakes it.

    Examples:
        This agent wakes every living node.

        >>> from peco_bridge.learn import Column, PecoCoverageEnv
        >>> with PecoCoverageEnv(peer="mock", nodes=200) as env:
        ...     table, info = env.reset(seed=3)
        ...     table, reward, terminated, truncated, info = env.step(table[:, Column.ALIVE])
        >>> table.shape, reward, info["period"]
        ((200, 11), 1.0, 1)
    """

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
        super().__init__(**given)
        self.observation_space = table_space(self._sample, len(self.ids))
        self.action_space = MultiBinary(len(self.ids))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Table, dict[str, Any]]:
        """Start an episode on a new network.

        Args:
            seed: The network's seed, as `peco_bridge.run` takes it. Without one, the first reset
                takes the scenario's seed if that was given. Otherwise a seed from 10,000 up is
                drawn, so that the networks below stay unseen.
            options: It is not used.

        Returns:
            The first observation, and a dict with the network's "seed".
        """
        seed = self._seed_of_reset(seed)
        super().reset(seed=seed)
        episode = self._start_episode(seed, self.np_random)
        return episode.table.copy(), info_of(episode)

    def step(self, action: NDArray[np.int8]) -> tuple[Table, float, bool, bool, dict[str, Any]]:
        """Wake some nodes, and simulate one period.

        Args:
            action: A 0 or 1 for each node. The bit of a dead or unheard node is ignored.

        Returns:
            The next observation, the reward, whether the episode terminated, whether it was
                truncated, and a dict with the period's "coverage_pct", "active_pct" and "alive".
                The episode's last dict also has its "record".

        Raises:
            InputError: If the action has another shape, or holds other values.
        """
        episode = self._open_episode()
        reward = self._run_period(episode, checked_action(action, len(self.ids)))
        return episode.table.copy(), reward, episode.terminated, episode.truncated, info_of(episode)
