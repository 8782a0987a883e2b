"""Choose so that the plan is longest. Filling and cover sets propose, and the planner judges."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from peco_bridge.errors import InputError
from peco_bridge.placing.choices import Choices
from peco_bridge.placing.cover_sets import CoverSetBuilder, CoverSets
from peco_bridge.placing.filling import filled
from peco_bridge.placing.limit import PlacementLimit
from peco_bridge.placing.max_coverage import MaxCoverage
from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import MOST_WHOLE_SENSORS, Plan
from peco_bridge.scenario.planning import best_plan, task_of

_QUICK_EFFORT = 0.1  # of the effort, for a plan that only judges between proposals
_WORTH_A_SEARCH = 0.95  # of a wanted life: a full search may add the rest
_WORTH_A_START = 0.88  # of the bound. A search grows a shorter plan more slowly than it makes one
_MOST_SUBSETS = 3000  # so few ways to choose are all counted,
_NODES_JUDGED = 6000  # and the most promising are planned, until they have had so many nodes in all
_FEW_NODES = 40  # these are planned in full at once
_MOST_STEPS = 24  # of the ranking that are planned


@dataclass(frozen=True)
class Solution:
    chosen: list[int]  # the most useful first
    plan: Plan  # for the nodes with those
    bound: int  # for any choice of as many
    cover_sets: CoverSets


class PlacementSearch:
    def __init__(self, choices: Choices, effort: float, clock: Clock) -> None:
        self._choices, self._effort, self._clock = choices, effort, clock
        self._coverage = MaxCoverage(choices, choices.before.scenario.seed, clock)
        self.before = self._planned([], effort, [])
        self._limit = PlacementLimit(choices)
        self._longest, self._bound = 0, self.before.bound
        if progress := clock.progress:

            def report(lifetime: int, _: int) -> None:
                self._longest = max(self._longest, lifetime)
                progress(self._longest, max(self._bound, self._longest))

            clock.progress = report

    def with_count(self, count: int) -> Solution:
        return self._planned_in_full(self._best_proposal(count))

    def _planned_in_full(self, solution: Solution) -> Solution:
        plan = self._planned(solution.chosen, self._effort, solution.plan.periods)
        return replace(solution, plan=max(plan, solution.plan, key=lambda plan: plan.lifetime))

    def with_lifetime(self, lifetime: int) -> Solution:
        """As few choices as were found to reach it. A stopped search may fall short."""
        before = Solution([], self.before, self.before.bound, CoverSets())
        if self.before.lifetime >= lifetime:
            return before
        room = MOST_WHOLE_SENSORS - len(self._choices.before.ids)
        most = min(int(self._choices.free_beside([]).sum()), room)
        if (bound := self._limit.with_choices(most)) < lifetime:
            raise InputError(_out_of_reach(lifetime, most, f"no plan passes {bound}"))
        too_few, count = 0, 1
        while self._limit.with_choices(count) < lifetime:
            too_few, count = count, min(2 * count, most)
        enough, short = None, before  # the smallest solution that reaches it, and the last miss
        while count > too_few:
            solution = self._best_proposal(count, lifetime)
            if lifetime > solution.plan.lifetime >= _WORTH_A_SEARCH * lifetime:
                solution = self._planned_in_full(solution)
            gained = solution.plan.lifetime - self.before.lifetime
            if solution.plan.lifetime >= lifetime:
                enough = solution
            else:
                is_stuck = count >= 2 * too_few and gained > 0
                is_stuck &= solution.plan.lifetime <= short.plan.lifetime
                is_stuck |= count == most or len(solution.chosen) < count
                if is_stuck and not (enough or self._clock.stopped):
                    found = f"the longest plan found has {solution.plan.lifetime}"
                    raise InputError(_out_of_reach(lifetime, len(solution.chosen), found))
                too_few, short = count, solution
            upper = len(enough.chosen) - 1 if enough else min(most, 2 * count)
            guess = len(solution.chosen) * (lifetime - self.before.lifetime) / max(gained, 1e-9)
            count = min(max(math.ceil(guess), too_few + 1), upper)
            if self._clock.must_stop():
                break
        return self._with_fewer(enough, lifetime) if enough else short

    def _with_fewer(self, solution: Solution, lifetime: int) -> Solution:
        """A short search misses by chance, so one choice fewer gets the full one."""
        while (count := len(solution.chosen) - 1) and self._limit.with_choices(count) >= lifetime:
            if self._clock.must_stop():
                break
            if (fewer := self.with_count(count)).plan.lifetime < lifetime:
                break
            solution = fewer
        return solution

    def lifetimes_after(self, solution: Solution) -> list[int | None]:
        """After each choice, in order. A step that is not planned has the last one's life."""
        count, cover_sets = len(solution.chosen), solution.cover_sets
        steps = {*np.linspace(1, count, _MOST_STEPS).round().astype(int).tolist()}
        effort = self._effort * min(0.3, 3 / max(count, 1))
        # Only a limit on blind spells lets another node shorten a life, by reaching further.
        can_fall = self._choices.before.scenario.max_blind is not None
        periods, found = self.before.periods, list[int | None]()
        for step in range(1, count):
            if not can_fall:
                periods = max(periods, cover_sets.periods[: cover_sets.ends.get(step, 0)], key=len)
            if is_planned := step in steps and not self._clock.must_stop():
                planned = self._planned(solution.chosen[:step], effort, periods).periods
                periods = planned if can_fall else max(planned, periods, key=len)
            lifetime = len(periods) if can_fall else min(len(periods), solution.plan.lifetime)
            found.append(None if can_fall and not is_planned else lifetime)
        return [*found, solution.plan.lifetime] if count else found

    def _best_proposal(self, count: int, enough: float = math.inf) -> Solution:
        """The best of the proposals, by a short search for its plan."""
        bound = self._bound = self._limit.with_choices(count)
        span = max(min(bound, self._choices.before.scenario.periods or bound), 1)
        builder = CoverSetBuilder(self._coverage, span, self._effort, self._clock)
        cover_sets = builder.build(self.before.periods, count, enough)
        solutions, starts = [], [CoverSets(periods=self.before.periods)]
        if cover_sets.chosen:
            starts.append(cover_sets)
        for begun in starts:
            more = 0 if len(begun.periods) >= enough else count - len(begun.chosen)
            chosen = begun.chosen + filled(self._coverage, begun.chosen, more, span, self._effort)
            plan = self._planned(chosen, _QUICK_EFFORT * self._effort, begun.periods)
            solutions.append(Solution(chosen, plan, bound, begun))
        best = max(solutions, key=lambda solution: (solution.plan.lifetime, -len(solution.chosen)))
        return self._best_of_all(count, best)

    def _best_of_all(self, count: int, best: Solution) -> Solution:
        """Where the ways to choose are few, try each that might pass the best so far."""
        choices = self._choices
        free = np.flatnonzero(choices.free_beside([])).tolist()
        nodes = len(choices.before.ids) + count
        if choices.area or math.comb(len(free), count) > _MOST_SUBSETS * min(1, _FEW_NODES / nodes):
            return best
        candidates = []
        for subset in map(list, itertools.combinations(free, count)):
            if self._clock.must_stop():
                return best
            if not choices.spacing_m or all(
                choices.free_beside(subset[:k])[subset[k]] for k in range(count)
            ):
                task = task_of(choices.after(subset), choices.before.ground)
                candidates.append((counting_bound(task), subset))
        candidates.sort(key=lambda candidate: -candidate[0])
        effort = self._effort * (1 if nodes <= _FEW_NODES else _QUICK_EFFORT)
        bound = best.plan.lifetime
        for judged, (at_most, subset) in enumerate(candidates):
            is_spent = judged * nodes > _NODES_JUDGED * self._effort
            if at_most <= best.plan.lifetime or is_spent or self._clock.must_stop():
                bound = max(bound, at_most)
                break
            plan = self._planned(subset, effort, self.before.periods)
            bound = max(bound, plan.bound)
            if plan.lifetime > best.plan.lifetime:
                best = Solution(subset, plan, best.bound, CoverSets())
        return replace(best, bound=min(best.bound, bound))

    def _planned(self, chosen: list[int], effort: float, start: list[list[int]]) -> Plan:
        d = self._choices.after(chosen) if chosen else self._choices.before
        if not d.ids:
            return Plan([], 0, 0.0)
        task, prove = task_of(d, d.ground), effort == self._effort  # a short search only compares
        if len(start) < _WORTH_A_START * counting_bound(task):
            plan = best_plan(d, task, effort, self._clock, [], prove)
            if plan.lifetime >= len(start):
                return plan
        return best_plan(d, task, effort, self._clock, start, prove)


def _out_of_reach(lifetime: int, count: int, cause: str) -> str:
    return (
        f"a life of {lifetime} periods cannot be reached: with {count} new nodes, {cause}. Give a "
        "larger --battery, more --sites, a smaller --spacing or a lower --target-coverage"
    )
