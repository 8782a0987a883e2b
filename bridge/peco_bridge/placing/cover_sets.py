"""Build cover sets: the fewest choices that hold a period, with the nodes that have spare shifts.

A cover set serves until one of its nodes is spent, and then the next is built. This packs discs
more tightly than filling does, and it brings the relays that a sink needs.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.placing.filling import task_on_points
from peco_bridge.placing.max_coverage import MaxCoverage
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import Task
from peco_bridge.planning.whole import WholeSearch
from peco_bridge.scenario.deployment import Deployment

_MOVES_A_CHOICE, _MOST_MOVES = 30_000, 3_000_000
_TRIES = 3  # coolings for one size of cover set, each twice as long as the one before
_LAST_TRIES = 6  # the same where no period could hold without it
_LEAST_SPARE = 0.25  # of a new node's shifts. A cover set with less would serve too briefly


@dataclass
class CoverSets:
    chosen: list[int] = field(default_factory=list)
    periods: list[list[int]] = field(default_factory=list)  # a plan for the nodes with those
    ends: dict[int, int] = field(default_factory=dict)  # how many periods so many choices give


class CoverSetBuilder:
    def __init__(self, coverage: MaxCoverage, span: int, effort: float, clock: Clock) -> None:
        self._coverage, self._choices = coverage, coverage.choices
        self._span, self._effort, self._clock = span, effort, clock
        self._last_size = 0

    def build(self, earlier: list[list[int]], most: int, enough: float = math.inf) -> CoverSets:
        """Add to a plan, with at most so many choices, until it has enough periods."""
        choices, built = self._choices, CoverSets(periods=list(earlier))
        least_spare = max(1, int(_LEAST_SPARE * choices.gains(self._span).max()))
        while len(built.periods) < min(enough, self._span):
            if built.periods and self._clock.must_stop():
                break
            spare = self._spare(choices.after(built.chosen), built.periods)
            old = np.flatnonzero(spare >= (least_spare if built.periods else 1)).tolist()
            tries = _TRIES if built.periods else _LAST_TRIES
            new = self._fewest(built.chosen, old, most - len(built.chosen), tries)
            if new is None:
                break
            d = choices.after(built.chosen + new)
            members = old + choices.node_of(built.chosen + new)[len(built.chosen) :]
            search = WholeSearch(self._task_of(d, members), 0, self._clock)
            active = np.array(members)[search.pruned(np.ones((1, len(members)), bool))[0]]
            served = int(self._spare(d, built.periods)[active].min())
            if served <= 0:
                break
            built.chosen += new
            built.periods += [sorted(active.tolist())] * min(
                served, self._span - len(built.periods)
            )
            built.ends[len(built.chosen)] = len(built.periods)
        return built

    def _spare(self, d: Deployment, periods: list[list[int]]) -> Ints:
        served = np.bincount(np.concatenate([[], *periods]).astype(np.int64), minlength=len(d.ids))
        return d.energy.planned_shifts(self._span) - served

    def _task_of(self, d: Deployment, members: list[int]) -> Task:
        """For one period of some nodes alone."""
        arrays = {name: getattr(d, name)[members] for name in ("positions", "ranges_m", "energy_j")}
        some = replace(d, **arrays)
        vars(some)["ground"] = d.ground
        return replace(task_on_points(some, 0), shifts=np.ones(len(members), np.int64))

    def _fewest(self, chosen: list[int], old: list[int], most: int, tries: int) -> list[int] | None:
        """The new members of a cover set, or None if no more than `most` were found to do."""
        choices, coverage = self._choices, self._coverage
        task = self._task_of(choices.after(chosen), old)
        ones = np.ones(len(choices.places), np.int64)
        supply: Ints = task.shifts @ task.covers
        is_free = choices.free_beside(chosen) & (choices.gains(self._span) > 0)
        is_free[old if choices.is_recharge else []] = False
        # Slack for failures comes from a spare sensor, which is worth less than a needed one.
        worth, goal = np.arange(task.level + 1.0), task.needed + task.targets * (task.level - 1.0)
        if task.expect_failures:
            worth, goal = np.append(worth, task.level + 0.3), math.inf

        def holds(new: list[int]) -> bool:
            if not task.expect_failures:
                return bool(
                    (coverage.supplied(supply, ones, new) >= task.level).sum() >= task.needed
                )
            return self._score(chosen, old, new, is_linked=False) >= task.needed

        def cooled(new: list[int], tries: int) -> list[int]:
            moves = self._effort * min(_MOVES_A_CHOICE * len(new), _MOST_MOVES)
            for doubling in range(tries):
                if holds(new):
                    break
                new = coverage.annealed(
                    supply, worth, ones, is_free, new, moves * 2**doubling, goal
                )
            return new

        found: list[int] = []
        is_open = is_free
        while len(found) < most and is_open.any() and not holds(found):
            found.append(
                coverage.best(coverage.supplied(supply, ones, found), worth, ones, is_open)
            )
            is_open = is_open & choices.free_beside(found[-1:])
        most_points = np.diff(choices.covers.indptr).max()
        lacking = task.needed - int((supply >= task.level).sum())
        too_few = math.ceil(lacking / max(most_points, 1)) - 1
        if len(found) <= too_few or not holds(found := cooled(found, tries)):
            return None
        # Cover sets are alike, so after the first only its size, and larger ones, are tried.
        size = self._last_size if too_few < self._last_size <= len(found) and not old else 0
        too_few = max(too_few, size - 1, -1)
        while too_few + 1 < len(found):
            size = size or (too_few + len(found) + 1) // 2
            fewer = cooled(found[:size], _TRIES)
            found, too_few, size = (fewer, too_few, 0) if holds(fewer) else (found, size, 0)
        self._last_size = 0 if old else len(found)
        return self._with_relays(chosen, old, found, most, is_free)

    def _score(self, chosen: list[int], old: list[int], new: list[int], is_linked: bool) -> float:
        members = old + self._choices.node_of(chosen + new)[len(chosen) :]
        if not members:
            return 0.0
        task = self._task_of(self._choices.after(chosen + new), members)
        search = WholeSearch(task if is_linked else replace(task, links=None), 0, self._clock)
        return float(search.scores(np.ones((1, len(members)), bool))[0])

    def _with_relays(
        self, chosen: list[int], old: list[int], new: list[int], most: int, is_free: Flags
    ) -> list[int] | None:
        """Join to the sink, one after another, the nearest members that are needed."""
        choices = self._choices
        while (sink := choices.before.sink) and len(new) <= most:
            d = choices.after(chosen + new)
            members = old + choices.node_of(chosen + new)[len(chosen) :]
            task = self._task_of(d, members)
            if self._score(chosen, old, new, is_linked=True) >= task.needed:
                break
            is_short = task.usable.astype(np.int64) @ task.covers < task.level
            is_wanted = ~task.usable & (task.covers @ is_short.astype(np.int64) > 0)
            places = d.positions[members]
            joined = np.vstack([places[task.usable], sink])
            path = self._path(joined, places[is_wanted], is_free & choices.free_beside(new))
            if not path:
                return None
            new = new + path
        return new if len(new) <= most else None

    def _path(self, joined: Floats, wanted: Floats, is_free: Flags) -> list[int]:
        """The fewest free choices that lead from any of some places to any of some others."""
        places, hop_m = self._choices.places, self._choices.before.radio_range_m * (1 - 1e-6)
        rings: list[Ints] = []
        frontier, left = joined, np.flatnonzero(is_free)
        while len(wanted) and len(frontier) and len(left):
            is_near = KDTree(frontier).query(places[left], distance_upper_bound=hop_m)[0] <= hop_m
            rings.append(left[is_near])
            frontier, left = places[rings[-1]], left[~is_near]
            if len(frontier) and np.min(KDTree(wanted).query(frontier)[0]) <= hop_m:
                path: list[int] = []
                for ring in reversed(rings):
                    ring = ring[self._choices.free_beside(path)[ring]]
                    if len(ring) == 0:
                        return []
                    path.append(int(ring[np.argmin(KDTree(wanted).query(places[ring])[0])]))
                    wanted = places[path[-1:]]
                return path
        return []
