"""What every campaign is: a list of scenarios, and a manifest by which its folder knows it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from peco_bridge.scenario.parameters import Scenario

RUNS, PLANS = "runs", "plans"  # the folders within a campaign's
PAPER_NETWORKS = 25


@dataclass(frozen=True)
class Manifest:
    """Its fields are the keys of a stored format."""

    FILE: ClassVar[str]

    peer: str  # of the ideal channel; the others have only OMNeT++
    networks: int
    fixed: dict[str, Any]


class OtherSettingsError(Exception):
    """A folder holds another campaign. The text names the first difference."""


@dataclass(frozen=True)
class Campaign(ABC):
    """Its manifest's peer is the one that was asked for, until the campaign is run."""

    manifest: Manifest
    work: dict[str, Scenario]  # in order, by each result's path in the folder without ".json"
    varied: list[str]  # the parameters that get a column in the tables
    rows: list[str]  # the run of each row of the tables
    labels: dict[str, list[str]]  # further columns, with a value for each row

    @property
    def runs(self) -> dict[str, Scenario]:
        """The work that is simulated. The rest is planned."""
        return {name: s for name, s in self.work.items() if name.startswith(RUNS)}

    @property
    def folders(self) -> list[str]:
        return sorted({name.partition("/")[0] for name in self.work})

    def outgrows(self, stored: Manifest) -> bool:
        """Whether a stored manifest, which it may resume, lacks some of its work."""
        return False

    def listed(self, failed: dict[str, str]) -> dict[str, str]:
        """Failures under the names that its JSON gives them."""
        return failed

    @abstractmethod
    def ideal_peer(self, wanted: str | None) -> str:
        """The peer of the ideal channel, given the one that the user or the folder names."""

    @abstractmethod
    def resuming(self, stored: Any) -> Self:
        """Itself as it goes on from a stored manifest of its kind. Raises OtherSettingsError."""
