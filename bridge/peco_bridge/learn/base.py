"""What both forms of the environment take and offer alike."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from peco_bridge.errors import InputError
from peco_bridge.learn.core import EnvironmentCore
from peco_bridge.records.run import RunRecord

FileOrKeywords = str | PathLike[str] | Mapping[str, Any] | None


class BaseEnv:
    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self._core = EnvironmentCore(**keywords)
        self.peer = self._core.peer
        self.ids = self._core.sample.ids
        self.render_mode = self._core.render_mode

    @property
    def record(self) -> RunRecord | None:
        """The episode's `RunRecord`, from its end until the next reset. Otherwise it is None."""
        return self._core.episode.record if self._core.episode else None

    def render(self) -> Any:
        """Draw a map of the last period's active nodes, and of those that can be woken next.

        Returns:
            An array of 480 × 800 RGB pixels, or None unless `render_mode` is "rgb_array".
        """
        return self._core.render()

    def close(self) -> None:
        """End the episode, and stop its simulator. `reset` can still start another."""
        self._core.close()


def keywords_of(first: FileOrKeywords, **keywords: Any) -> dict[str, Any]:
    """All by name. The first is a scenario file, or a dict of the others as RLlib passes it."""
    if not isinstance(first, Mapping):
        return keywords | {"scenario": first}
    given = {name: value for name, value in keywords.items() if not _is_default(name, value)}
    if twice := first.keys() & given.keys():
        raise InputError(f"{min(twice)} is given twice: in the dict, and as a keyword")
    return {"scenario": None, **keywords, **first, **given}


def _is_default(name: str, value: Any) -> bool:
    return value is None or (name, value) == ("peer", "auto")
