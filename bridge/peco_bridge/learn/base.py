"""What both forms share: the scenario, the seeds, the reward and the current episode."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded

from peco_bridge import limits
from peco_bridge.api.run_record import RunRecord
from peco_bridge.arrays import Flags
from peco_bridge.errors import InputError, unknown
from peco_bridge.learn.episode import Episode
from peco_bridge.parameters.scheduling import Dilco, Perimeters, Slack, SolveLimit, Weights
from peco_bridge.parameters.table import parameters_of
from peco_bridge.peers.simulate import choose_peer, prepare
from peco_bridge.records.run import PeriodRecord
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import canonical, read_scenario_file, scenario_from
from peco_bridge.scenario.parameters import Scenario

Reward = Callable[[PeriodRecord], float]
FileOrKeywords = str | PathLike[str] | Mapping[str, Any] | None

_RENDER_MODES = ("rgb_array",)
_FIRST_DRAWN_SEED = 10_000  # the networks below it stay unseen, for judging a policy
# The agent is the protocol, decides in every period, and is not charged for the time it thinks.
_OVERRULED = {"protocol": "agent", "horizon": 1, "computation": "modelled"}
_ONLY_FOR_SCHEDULERS = ["level", *parameters_of(Weights, Perimeters, Dilco, Slack, SolveLimit)]


class BaseEnv:
    metadata = {"render_modes": list(_RENDER_MODES), "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: str | PathLike[str] | None,
        peer: str,
        reward: Reward | None,
        render_mode: str | None,
        **parameters: Any,
    ) -> None:
        if render_mode not in (None, *_RENDER_MODES):
            raise unknown("render mode", str(render_mode), _RENDER_MODES)
        if reward is not None and not callable(reward):
            raise InputError(f"reward must be a function of a period's record, not {reward!r}")
        path, given = Path(scenario) if scenario else None, canonical(parameters)
        whole = scenario_from(path, given | _OVERRULED)
        self._scenario = replace(whole, stop_below_pct=whole.target_coverage_pct)
        given = (read_scenario_file(path) if path else {}) | given
        _warn_of_ignored(given, self._scenario)
        self._sample = prepare(self._scenario)  # its shape is that of every seed's network
        self.peer = choose_peer(peer, self._scenario)
        self.ids = self._sample.ids
        self._episode: Episode | None = None
        self._first_seed = self._scenario.seed if "seed" in given else None
        self._reward_function = reward
        self.render_mode = render_mode

    @property
    def record(self) -> RunRecord | None:
        """The episode's `RunRecord`, from its end until the next reset. Otherwise it is None."""
        return self._episode.record if self._episode else None

    def render(self) -> Any:
        """Draw a map of the last period's active nodes, and of those that can be woken next.

        Returns:
            An array of 480 × 800 RGB pixels, or None unless `render_mode` is "rgb_array".
        """
        if self.render_mode is None:
            warnings.warn('nothing is drawn without render_mode="rgb_array"', stacklevel=2)
            return None
        if self._episode is None:
            raise ResetNeeded("there is no network to draw; call reset() before render()")
        from peco_bridge.learn.picture import draw_map

        return draw_map(self._episode)

    def close(self) -> None:
        """End the episode, and stop its simulator. `reset` can still start another."""
        if self._episode is not None:
            self._episode.close()

    def _seed_of_reset(self, seed: int | None) -> int | None:
        """The scenario's own seed counts as that of the first reset."""
        first_seed, self._first_seed = self._first_seed, None
        if seed is None:
            return first_seed
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"seed must be a whole number from 0, not {seed!r}")
        return int(seed)

    def _start_episode(self, seed: int | None, random: np.random.Generator) -> Episode:
        BaseEnv.close(self)  # a subclass may close more than the episode
        self._episode = None
        if seed is None or seed > limits.SEED:  # learners give seeds of 32 bits, which `run` lacks
            seed = int(random.integers(_FIRST_DRAWN_SEED, limits.SEED, endpoint=True))
        self._episode = Episode(deploy(replace(self._scenario, seed=seed)), self.peer)
        return self._episode

    def _open_episode(self) -> Episode:
        if self._episode is None or not self._episode.is_open:
            raise ResetNeeded("no episode is under way; call reset() before step()")
        return self._episode

    def _run_period(self, episode: Episode, awake: Flags) -> float:
        """Gives the period's reward."""
        period = episode.step(awake)
        if self._reward_function is None:
            return float(episode.holds(period))
        reward: Any = self._reward_function(period)
        if not isinstance(reward, int | float | np.number | np.bool_) or math.isnan(reward):
            raise InputError(f"the reward function must give a number, not {reward!r}")
        return float(reward)


def keywords_of(first: FileOrKeywords, **keywords: Any) -> dict[str, Any]:
    """All by name. The first is a scenario file, or a dict of the others as RLlib passes it."""
    if not isinstance(first, Mapping):
        return keywords | {"scenario": first}
    for name in sorted(first.keys() & keywords.keys()):
        if keywords[name] is not None and (name, keywords[name]) != ("peer", "auto"):
            raise InputError(f"{name} is given twice: in the dict, and as a keyword")
    return {"scenario": None, **keywords, **first}


def info_of(episode: Episode) -> dict[str, Any]:
    info: dict[str, Any] = {"seed": episode.deployment.scenario.seed}
    if period := episode.last_period:
        info |= {
            "period": period.period,
            "coverage_pct": period.coverage_pct,
            "active_pct": period.active_pct,
            "alive": period.alive,
        }
        if episode.deployment.sink:
            info["delivered_coverage_pct"] = period.counted_coverage_pct
    if episode.record:
        info["record"] = episode.record
    return info


def _warn_of_ignored(given: Mapping[str, Any], scenario: Scenario) -> None:
    overruled = _OVERRULED | {"stop_below_pct": scenario.stop_below_pct}
    ignored = [name for name, value in overruled.items() if given.get(name, value) != value]
    ignored += [n for n in _ONLY_FOR_SCHEDULERS if getattr(scenario, n) != getattr(Scenario, n)]
    if ignored:
        cause = "the agent makes every decision, until the first period below target_coverage"
        warnings.warn(f"a learning environment ignores {', '.join(ignored)}: {cause}", stacklevel=4)
