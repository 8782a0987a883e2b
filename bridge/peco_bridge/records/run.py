"""The run record: what one network's life leaves behind, and its JSON form."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any, Literal

from peco_bridge import limits
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.files import write_atomically
from peco_bridge.geometry.history import CoverageHistory
from peco_bridge.records.frames import Frame, frame_of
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
    id: str
    x: float
    y: float
    range_m: float
    initial_energy_j: float
    residual_energy_j: float
    energy_j: dict[str, float]
    last_alive_period: int  # 0 if it never took part


@dataclass(frozen=True)
class PeriodRecord:
    period: int  # from 1
    coverage_pct: float
    active_pct: float
    alive: int
    active: list[str]
    energy_j: dict[str, float]
    living_connected: bool
    active_connected: bool
    # These are None without a sink, and the last three also where there is nothing to average.
    delivered: list[str] | None = None  # the nodes whose readings arrived
    first_hop: list[str | None] | None = None  # of each of those readings; None is the sink
    delivered_coverage_pct: float | None = None
    delivery_ratio_pct: float | None = None
    mean_hops: float | None = None
    mean_delay_s: float | None = None
    handover_coverage_pct: float | None = None  # while peco-coop's leaders take their turns
    leaders: list[str] | None = None  # None for a protocol that has none

    @property
    def counted_coverage_pct(self) -> float:
        """The coverage on which lifetimes are counted: with a sink, only what is delivered."""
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
        left_out = ("delivered", "first_hop", *DELIVERY_FIGURES) * (self.delivered is None)
        left_out += tuple(n for n in ("handover_coverage_pct", "leaders") if vars(self)[n] is None)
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
            f"periods={len(self.periods)}, lifetime_at_target{'>' * is_open}="
            f"{self.lifetime_at_target})"
        )

    def _repr_html_(self) -> str:
        from peco_bridge.records.cards import run_card

        return run_card(self)

    def at(self, deployment: Deployment) -> "RunRecord":
        """The same run, with what its deployment knows of the site."""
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
        """The number of periods before the coverage first falls below the threshold."""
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
        """For each period: the share of the ground that `level` counted sensors cover."""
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
        return [*self.holds, False].index(False)

    @property
    def periods_held(self) -> int:
        return sum(self.holds)

    @cached_property
    def watch(self) -> CoverageHistory:
        """Over the lifetime at the target."""
        return self.deployment.discs.watch(self._counted[: self.lifetime_at_target])

    @property
    def longest_blind_periods(self) -> int:
        return self.watch.longest_blind_periods

    @property
    def reachable_pct(self) -> float:
        return self.watch.reachable_pct

    @property
    def _counted(self) -> list[list[int]]:
        index = {node.id: k for k, node in enumerate(self.nodes)}
        counted = (p.active if p.delivered is None else p.delivered for p in self.periods)
        return [[index[name] for name in names] for names in counted]

    def is_cut_short(self, threshold_pct: float) -> bool:
        """Whether the run was stopped while this lifetime still lasted."""
        return self.stopped and self.lifetime(threshold_pct) == len(self.periods)

    def energy_per_period_j(self, threshold_pct: float) -> float | None:
        """The whole network's mean use over a lifetime; None if that lifetime is 0."""
        lived = self.periods[: self.lifetime(threshold_pct)]
        return fmean(math.fsum(p.energy_j.values()) for p in lived) if lived else None

    def early_mean(self, ratio: str) -> float | None:
        """The mean of a period's figure, such as "coverage_pct", over the first 14 periods."""
        early = [getattr(period, ratio) for period in self.periods[:EARLY_PERIODS]]
        known = [value for value in early if value is not None]
        return fmean(known) if known else None

    def node_table(self) -> Frame:
        """A row for each node, with its id, its shifts, and the energy that it spent and kept."""
        from peco_bridge.records.tables import run_node_columns

        return frame_of(run_node_columns(self))

    def period_table(self) -> Frame:
        """A row for each period, with the figures of periods.csv and the active nodes' ids."""
        from peco_bridge.records.tables import period_columns

        return frame_of(period_columns(self))

    def to_json(self) -> str:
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
