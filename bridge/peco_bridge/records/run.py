"""The run record: what one network's life leaves behind, and its JSON form."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, Self

from peco_bridge import limits
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.files import write_atomically
from peco_bridge.geometry.history import CoverageHistory
from peco_bridge.records.network import recorded_deployment, site_json
from peco_bridge.records.stored import FORMAT, read_stored
from peco_bridge.scenario.assumptions import read_and_assumed
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import as_json
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.site import Site
from peco_bridge.scenario.units import in_days
from peco_bridge.version import __version__

MODEL_REVISION = 3  # changes.py says what each revision computes differently
_ROUNDING_PCT = 1e-11  # a .vec file keeps 14 digits
FILE_NAME = "run.json"
EARLY_PERIODS = 14  # the paper gives its coverage and active ratios over these
ACCOUNTS = ("communication", "listening", "computation", "active", "sleep")
DELIVERY_FIGURES = ("delivered_coverage_pct", "delivery_ratio_pct", "mean_hops", "mean_delay_s")
COUNTERS = (
    "decisions",
    "reused",
    "unproven",
    "capped",
    "missed_active_sleep",
    "leader_conflicts",
    "leader_deaths",
    "retransmissions",
    "failures",
    "drops_collision",
    "drops_loss",
    "drops_half_duplex",
    "drops_channel_busy",
    "drops_asleep",
)

Ending = Literal[
    "death",
    "periods",
    "coverage",
    "sim-time-limit",
    "wall-clock-limit",
    "signal",
    "other",
    "unknown",
]
_ENDINGS: dict[Ending, str] = {
    "death": "ran until no node was left",
    "periods": "stopped after a set number of periods",
    "coverage": "stopped when its coverage fell below a set level",
    "sim-time-limit": "stopped by sim-time-limit",
    "wall-clock-limit": "stopped by cpu-time-limit or real-time-limit",
    "signal": "stopped by a signal or by the user",
    "other": "stopped while nodes were alive",
}


@dataclass(frozen=True)
class NodeRecord:
    """One node of a run.

    Attributes:
        id: Its name in the deployment.
        x: Its place, in metres.
        y: Its place, in metres.
        range_m: Its sensing range, in metres.
        initial_energy_j: Its battery at the start, in joules.
        residual_energy_j: Its battery at the end, in joules.
        energy_j: The joules that it spent on "communication", "listening", "computation", being
            "active" and "sleep".
        last_alive_period: The last period in which it took part, or 0 if it never did.

    Examples:
        >>> node = peco_bridge.run(protocol="gaf", periods=2, battery=90, peer="mock").nodes[0]
        >>> round(node.residual_energy_j + sum(node.energy_j.values()), 6)
        90.0
    """

    id: str
    x: float
    y: float
    range_m: float
    initial_energy_j: float
    residual_energy_j: float
    energy_j: dict[str, float]
    last_alive_period: int


@dataclass(frozen=True)
class PeriodRecord:
    """One period of a run. What concerns deliveries is None without a sink.

    Attributes:
        period: Its number, from 1.
        coverage_pct: The share of the ground that the active nodes cover, in per cent.
        active_pct: The share of all nodes that are active, in per cent.
        alive: The number of nodes that take part.
        active: The ids of the active nodes.
        energy_j: The joules that all nodes spent, by account.
        living_connected: Whether the living nodes form one network.
        active_connected: Whether the active nodes do.
        delivered: The ids of the nodes whose readings reached the sink.
        first_hop: The id that each of those readings went to first. None is the sink.
        delivered_coverage_pct: The share of the ground that those nodes cover, in per cent.
        delivery_ratio_pct: Their share of the active nodes, in per cent; None if none is active.
        mean_hops: The mean number of hops of a delivered reading; None if there is none.
        mean_delay_s: Its mean delay in seconds; None if there is none.
        handover_coverage_pct: The coverage in per cent while peco-coop's leaders take their turns.
        leaders: The ids of the elected leaders. None for a protocol that has none.

    Examples:
        >>> first = peco_bridge.run(protocol="gaf", periods=1, peer="mock").periods[0]
        >>> first.alive, first.active_pct == 100 * len(first.active) / 200
        (200, True)
    """

    period: int
    coverage_pct: float
    active_pct: float
    alive: int
    active: list[str]
    energy_j: dict[str, float]
    living_connected: bool
    active_connected: bool
    delivered: list[str] | None = None
    first_hop: list[str | None] | None = None
    delivered_coverage_pct: float | None = None
    delivery_ratio_pct: float | None = None
    mean_hops: float | None = None
    mean_delay_s: float | None = None
    handover_coverage_pct: float | None = None
    leaders: list[str] | None = None

    @property
    def counted_coverage_pct(self) -> float:
        """The coverage in per cent that lifetimes count: with a sink, only what is delivered."""
        delivered_pct = self.delivered_coverage_pct
        return self.coverage_pct if delivered_pct is None else delivered_pct

    def with_deliveries(
        self,
        delivered: list[str],
        first_hop: list[str | None],
        coverage_pct: float,
        hops: Sequence[float],
        delays_s: Sequence[float],
    ) -> "PeriodRecord":
        """The same period, with what reached the sink.

        Args:
            delivered: The ids of the nodes whose readings arrived.
            first_hop: The id that each of those readings went to first.
            coverage_pct: The share of the ground that those nodes cover, in per cent.
            hops: Each reading's number of hops.
            delays_s: Each reading's delay, in seconds.
        """
        return replace(
            self,
            delivered=delivered,
            first_hop=first_hop,
            delivered_coverage_pct=coverage_pct,
            delivery_ratio_pct=100 * len(delivered) / len(self.active) if self.active else None,
            mean_hops=fmean(hops) if delivered else None,
            mean_delay_s=fmean(delays_s) if delivered else None,
        )

    def as_json(self) -> dict[str, Any]:
        """Its entry in a record's file, which leaves out what the run does not have."""
        left_out = [n for n in ("handover_coverage_pct", "leaders") if vars(self)[n] is None]
        if self.delivered is None:
            left_out += ["delivered", "first_hop", *DELIVERY_FIGURES]
        return {name: value for name, value in vars(self).items() if name not in left_out}


Progress = Callable[[int, int, float], None]
"""Called after each period with its number, the living nodes and the counted coverage in %."""


@dataclass(frozen=True, repr=False)
class RunRecord:
    """One network's life. docs/reference/formats.md describes each field."""

    peer: str
    scenario: Scenario
    field_bounds_m: tuple[float, float, float, float]
    nodes: list[NodeRecord]
    periods: list[PeriodRecord]
    counters: dict[str, int]
    omnetpp_version: str | None = None
    package_version: str = __version__
    ended_by: Ending = "unknown"  # then it is inferred
    model_revision: int = MODEL_REVISION  # 0 if the run was not stamped
    inet_version: str | None = None
    largest_gap: float | None = None  # of an unproven solve to its bound, as a share of 1
    site: Site = field(default=Site())
    assumptions: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.ended_by == "unknown":
            object.__setattr__(self, "ended_by", _inferred_ending(self))

    def __repr__(self) -> str:
        s, is_open = self.scenario, self.stopped and all(self.holds)
        return (
            f"RunRecord(protocol={s.protocol!r}, nodes={len(self.nodes)}, seed={s.seed}, "
            f"periods={len(self.periods)}, lifetime_at_target{'>=' if is_open else '='}"
            f"{self.lifetime_at_target})"
        )

    def at(self, deployment: Deployment) -> Self:
        """The same run, with what its deployment knows of the site.

        Args:
            deployment: The network on which it ran.
        """
        assumptions = read_and_assumed(deployment, deployment.saved_plan is None)
        return replace(self, site=deployment.site, assumptions=assumptions)

    @cached_property
    def deployment(self) -> Deployment:
        """The network as it began."""
        nodes = [vars(node) for node in self.nodes]
        return recorded_deployment(self.scenario, nodes, self.field_bounds_m, self.site)

    @property
    def stopped(self) -> bool:
        """Whether the run ended before the network did, so that later periods are unknown."""
        return self.ended_by != "death"

    @property
    def ending(self) -> str:
        """Why the run ended, in words."""
        return _ENDINGS[self.ended_by]

    def lifetime(self, threshold_pct: float) -> int:
        """The number of periods before the coverage first falls below a threshold.

        With a sink, only the coverage whose readings were delivered counts.

        Args:
            threshold_pct: The coverage in per cent. 95 gives the paper's Lifetime_95.
        """
        for count, period in enumerate(self.periods):
            if period.counted_coverage_pct < threshold_pct or not self._is_connected(period):
                return count
        return len(self.periods)

    def _is_connected(self, period: PeriodRecord) -> bool:
        """As far as the lifetime asks."""
        connected = {"living": period.living_connected, "active": period.active_connected}
        return connected.get(self.scenario.connectivity, True)

    @cached_property
    def coverage_at_level_pct(self) -> list[float]:
        """For each period: the per cent of the ground that `level` counted sensors cover."""
        if (level := self.scenario.level) == 1:
            return [period.counted_coverage_pct for period in self.periods]
        return [self.deployment.discs.coverage_pct(sensors, level) for sensors in self._counted]

    @cached_property
    def holds(self) -> list[bool]:
        """For each period: whether it reaches the target coverage, at the level."""
        least_pct = self.scenario.target_coverage_pct - _ROUNDING_PCT
        pairs = zip(self.coverage_at_level_pct, self.periods, strict=True)
        return [pct >= least_pct and self._is_connected(period) for pct, period in pairs]

    @property
    def lifetime_at_target(self) -> int:
        """The number of periods before the first that misses the target coverage, at the level."""
        return [*self.holds, False].index(False)

    @property
    def periods_held(self) -> int:
        """The number of periods that reach the target coverage, whether or not in a row."""
        return sum(self.holds)

    @cached_property
    def watch(self) -> CoverageHistory:
        """How well each point of the ground was covered, over the lifetime at the target."""
        return self.deployment.discs.watch(self._counted[: self.lifetime_at_target])

    @property
    def longest_blind_periods(self) -> int:
        """The most periods in a row, in that lifetime, for which a point in reach was uncovered."""
        return self.watch.longest_blind_periods

    @property
    def reachable_pct(self) -> float:
        """The share of the ground that is within some node's range, in per cent."""
        return self.watch.reachable_pct

    @property
    def _counted(self) -> list[list[int]]:
        index = {node.id: k for k, node in enumerate(self.nodes)}
        counted = (p.active if p.delivered is None else p.delivered for p in self.periods)
        return [[index[name] for name in names] for names in counted]

    def is_cut_short(self, threshold_pct: float) -> bool:
        """Whether the run was stopped while a lifetime still lasted, so that it is a lower limit.

        Args:
            threshold_pct: The coverage of that lifetime, in per cent.
        """
        return self.stopped and self.lifetime(threshold_pct) == len(self.periods)

    def energy_per_period_j(self, threshold_pct: float) -> float | None:
        """The whole network's mean use in a period of a lifetime, in joules; None if that is 0.

        Args:
            threshold_pct: The coverage of that lifetime, in per cent.
        """
        lived = self.periods[: self.lifetime(threshold_pct)]
        return fmean(math.fsum(p.energy_j.values()) for p in lived) if lived else None

    def early_mean(self, ratio: str) -> float | None:
        """The mean of a figure over the first 14 periods, as the paper gives its ratios.

        Args:
            ratio: The name of a period's figure, such as "coverage_pct" or "active_pct".
        """
        early = [getattr(period, ratio) for period in self.periods[:EARLY_PERIODS]]
        known = [value for value in early if value is not None]
        return fmean(known) if known else None

    def to_json(self) -> str:
        """The record as the text of a file."""
        document = {
            "format": FORMAT,
            "package_version": self.package_version,
            "model_revision": self.model_revision,
            "protocol": self.scenario.protocol,
            "peer": self.peer,
            "omnetpp_version": self.omnetpp_version,
            "inet_version": self.inet_version,
            "seed": self.scenario.seed,
            "scenario": as_json(self.scenario),
            "field_bounds_m": self.field_bounds_m,
            "ended_by": self.ended_by,
            "lifetime": {str(x): self.lifetime(x) for x in THRESHOLDS_PCT},
            "lifetime_at_target": self.lifetime_at_target,
            "lifetime_at_target_days": in_days(self.lifetime_at_target, self.scenario.period_s),
            "periods_held": self.periods_held,
            **site_json(self.site, self.watch, self.assumptions),
            "lifetime_cut_short": {str(x): self.is_cut_short(x) for x in THRESHOLDS_PCT},
            "energy_per_period_j": {str(x): self.energy_per_period_j(x) for x in (95, 50)},
            "counters": self.counters,
            "largest_gap": self.largest_gap,
            "nodes": [vars(node) for node in self.nodes],
            "periods": [period.as_json() for period in self.periods],
        }
        return json.dumps(document, allow_nan=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the record, for `load` and `report`.

        Args:
            path: The JSON file. One that exists is replaced.
        """
        write_atomically(Path(path), self.to_json() + "\n")


def _inferred_ending(record: RunRecord) -> Ending:
    """A run ends by itself between two periods, when all nodes are drained or lost for good."""
    scenario, ended = record.scenario, len(record.periods)
    if ended == (scenario.periods or limits.PERIODS):
        return "periods"
    if any(node.last_alive_period > ended for node in record.nodes):
        return "other"
    most_lost = len({failure.node for failure in scenario.failures if failure.down_periods == 0})
    if scenario.failure_rate > 0 and scenario.down_periods == 0:
        most_lost = record.counters.get("failures", len(record.nodes))
    threshold_j = scenario.threshold_j * (1 + 1e-5)  # a .sca file keeps six digits of it
    charged = sum(node.residual_energy_j >= threshold_j for node in record.nodes)
    return "other" if charged > most_lost else "death"


def read_record(path: Path) -> RunRecord:
    return read_stored(path, RunRecord, "a run record", model_revision=0)
