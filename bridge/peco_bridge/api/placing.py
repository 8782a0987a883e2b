"""Where to put new nodes, and which batteries to change."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from peco_bridge import defaults, limits
from peco_bridge.api.keywords import PlaceKeywords
from peco_bridge.api.planning import LifePlan, deployed_for_planning, searched
from peco_bridge.api.signatures import with_keywords
from peco_bridge.errors import InputError
from peco_bridge.files import csv_rows
from peco_bridge.parameters.planning import Question
from peco_bridge.parameters.site import REACH
from peco_bridge.parameters.table import parameters_of
from peco_bridge.placing.choices import Choices, anywhere, at_sites
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import MOST_WHOLE_SENSORS, Progress
from peco_bridge.records.plan_files import deployment_columns
from peco_bridge.scenario.assumptions import read_and_assumed
from peco_bridge.scenario.commands import PLACE
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.planning import task_of, why_not_once
from peco_bridge.scenario.units import span_text

_SPACING_RANGES = 0.1
_LOOSE_SHARE = 0.9  # of the bound: a plan below it may say more of the bound than of the places


@dataclass(frozen=True, repr=False)
class Placement(LifePlan):
    """The plan for a network with new nodes or batteries, as `place` gives it.

    Attributes:
        periods: The ids of each period's active nodes.
        bound: A number of periods that no plan for this network passes.
        status: "optimal" if the plan meets that bound, and otherwise "feasible".
        stopped: "time limit" or "interrupt" if that ended the search, and otherwise None.
        deployment: All nodes, the new ones too: their `ids`, `positions` and `ranges_m` in metres,
            and `energy_j`.
        assumptions: Sentences on what was read from files, and what was assumed.
        added: The ids of the new nodes, the most useful first.
        recharged: The ids of the nodes that get a full battery, the most useful first.
        lifetime_before: The periods of the plan without them.
        lifetimes_after: For each of them, the periods with it and all that come before it; or None
            where that was not planned.
        placement_bound: A number of periods that no choice of as many passes.

    Examples:
        >>> placed = peco_bridge.place(nodes=12, field="15x10", battery="100J", add=2)
        >>> placed.lifetime_before <= placed.lifetime <= placed.placement_bound
        True
    """

    added: list[str]
    recharged: list[str]
    lifetime_before: int
    lifetimes_after: list[int | None]
    placement_bound: int

    @property
    def marked(self) -> list[str]:
        """The ids of the added or the recharged nodes, which its maps point out."""
        return self.added + self.recharged

    @property
    def bound_is_loose(self) -> bool:
        """Whether the plan is so far below `placement_bound` that this says little."""
        return self.lifetime < _LOOSE_SHARE * self.placement_bound

    def _facts(self) -> dict[str, str]:
        return {
            "Recharged" if self.recharged else "Added": ", ".join(self.marked) or "none",
            "Lifetime before": span_text(self.lifetime_before, self.scenario.period_s),
        }

    def _document(self) -> dict[str, Any]:
        own = [*Placement.__annotations__, "bound_is_loose"]
        return super()._document() | {name: getattr(self, name) for name in own}

    def _columns(self) -> dict[str, list[Any]]:
        ranks = {name: rank for rank, name in enumerate(self.marked, 1)}
        lives = dict(zip(self.marked, self.lifetimes_after, strict=True))
        ids = self.deployment.ids
        return {"rank": list(map(ranks.get, ids)), "life_after": list(map(lives.get, ids))}

    def _save_table(self, path: Path) -> None:
        """The whole deployment, as `plan` and `run` read it."""
        d, more = self.deployment, self._columns()
        axes, places = deployment_columns(d)
        columns = (d.ids, places, d.energy_j.tolist(), d.ranges_m.tolist(), *more.values())
        with csv_rows(path) as add_row:
            add_row(["id", *axes, "energy_j", "range_m", *more])
            for name, place, *rest in zip(*columns, strict=True):
                add_row([name, *place, *rest])


@with_keywords
def place(
    scenario: str | PathLike[str] | None = None,
    *,
    effort: float = 1.0,
    time_limit: float = defaults.PLAN_LIMIT_S,
    progress: Progress | None = None,
    **parameters: Unpack[PlaceKeywords],
) -> Placement:
    """Say where new nodes, or new batteries, lengthen the plan most.

    Give one of `add`, `new`, `recharge` and `lifetime`. GLPK runs in this process, so do not call
    this from several threads.

    Args:
        scenario: A TOML file of parameters, which the keywords override.
        effort: The search's length. Its time is about proportional.
        time_limit: The seconds after which the search ends with its best plan, as it does on
            Ctrl-C. The result's `stopped` then says so.
        progress: It is called often, with the best lifetime so far and the bound, in periods.
            Without it, a notebook shows them.
        **parameters: Any parameter, also with its unit in its name, as in `sensing_range_m`. A
            quantity may be text with another unit, such as "2400mAh". A parameter that only a run
            reads gets a warning.

    Returns:
        The plan for the network with its new nodes or batteries.

    Raises:
        InputError: A parameter or a file is wrong, or not even one period can reach the target.

    Examples:
        >>> placed = peco_bridge.place(nodes=12, field="15x10", battery="100J", add=2)
        >>> len(placed.added), len(placed.deployment.ids)
        (2, 14)
    """
    return searched(place_nodes, scenario, parameters, effort, Clock(time_limit, progress))


def place_nodes(s: Scenario, effort: float, clock: Clock) -> Placement:
    asked = [name for name in parameters_of(Question) if getattr(s, name) is not None]
    if len(asked) != 1:
        raise InputError("give one of --add N, --new N, --recharge N and --lifetime PERIODS")
    if s.lifetime and 0 < s.periods < s.lifetime:
        raise InputError(f"--periods {s.periods} is less than the lifetime of {s.lifetime}")
    if s.links and not s.recharge:
        raise InputError("a new node has no measured links, so only --recharge takes --links")
    choices, count = _choices_of(s), s.add or s.new or s.recharge or 0
    _require_room(choices, count)
    from peco_bridge.placing.design import PlacementSearch  # it loads Numba, so errors go first

    search = PlacementSearch(choices, effort, clock)
    design = search.with_lifetime(s.lifetime) if s.lifetime else search.with_count(count)
    if len(design.chosen) < count:
        raise InputError(
            f"only {len(design.chosen)} of the {count} new nodes find room, "
            f"{choices.spacing_m:g} m from all others; lower --spacing"
        )
    d, plan = choices.after(design.chosen), design.plan
    if not plan.periods:
        cause = why_not_once(d, task_of(d, d.ground), plan, d.ground).partition(". ")[0]
        raise InputError(
            f"with the best {count} found, {cause}; give more, or ask for --lifetime 1"
        )
    names = [d.ids[k] for k in choices.node_of(design.chosen)]
    lifetimes_after = search.lifetimes_after(design)
    return Placement(
        [[d.ids[k] for k in active] for active in plan.periods],
        plan.bound,
        plan.status,
        clock.stopped,
        d,
        _assumed(s, choices),
        *(([], names) if choices.is_recharge else (names, [])),
        search.before.lifetime,
        lifetimes_after,
        design.bound,
    )


def _choices_of(s: Scenario) -> Choices:
    before = _before(s)
    if s.recharge:
        if s.sites or s.spacing_m is not None:
            raise InputError("--recharge adds no node, so it takes neither --sites nor --spacing")
        full_j = s.battery_j or max(s.max_energy_j, float(before.energy_j.max()))
        return Choices(before, before.positions, before.ranges_m, full_j, is_recharge=True)
    battery_j = (s.min_energy_j + s.max_energy_j) / 2 if s.battery_j is None else s.battery_j
    if s.sites:
        return at_sites(before, Path(s.sites), battery_j, s.spacing_m or 0)
    default_m = _SPACING_RANGES * before.typical_range_m
    return anywhere(before, battery_j, default_m if s.spacing_m is None else s.spacing_m)


def _before(s: Scenario) -> Deployment:
    """The network to add to. Its ground must not move with the nodes."""
    if s.new and (s.deployment or s.outline == REACH):
        raise InputError(
            "--new starts without nodes, so it takes no --deployment or --outline reach; use --add"
        )
    # Without nodes or an outline, the targets say where the site is.
    by_targets = s.starts_without_nodes and s.targets and not (s.outline or s.field_m)
    d = deployed_for_planning(PLACE, replace(s, deployment=s.targets) if by_targets else s)
    if d.site.is_reach and d.ground.outline:
        d = replace(d, site=replace(d.site, outline=d.ground.outline.as_lists(), is_reach=False))
    if not s.starts_without_nodes:
        return d
    arrays = {name: getattr(d, name)[:0] for name in ("ids", "positions", "energy_j", "ranges_m")}
    site, settled = replace(d.site, batteries_drawn=False), replace(d.scenario, deployment=None)
    return replace(
        d, scenario=settled, site=site, has_own_ranges=False, unused_columns=(), **arrays
    )


def _require_room(choices: Choices, count: int) -> None:
    free = int(choices.free_beside([]).sum())
    if count > free and choices.is_recharge:
        full = f"a full battery of {choices.battery_j:g} J"
        raise InputError(f"cannot recharge {count} nodes: only {free} have less than {full}")
    if count > free:
        sites = "sites on the ground" if choices.names else "places"
        raise InputError(f"cannot place {count} nodes: there are only {free} free {sites}")
    if not choices.is_recharge:
        limits.require_at_most(
            len(choices.before.ids) + count, MOST_WHOLE_SENSORS, "sensors to plan for"
        )
    if not choices.gains(0).any() and not choices.is_recharge:
        raise InputError(
            f"a battery of {choices.battery_j:g} J does not pay for one period; raise --battery"
        )


def _assumed(s: Scenario, choices: Choices) -> list[str]:
    lines = read_and_assumed(choices.before, has_radio=False)
    battery = f"{choices.battery_j:g} J"
    if choices.is_recharge:
        if not s.battery_j:
            lines.append(f"Assumed that a full battery has {battery} (--battery).")
        return lines
    spacing_m, range_m = choices.spacing_m, choices.before.typical_range_m
    apart = f", at least {spacing_m:g} m from any other (--spacing)" if spacing_m > 0 else ""
    return [*lines, f"A new node has {battery} (--battery) and a range of {range_m:g} m{apart}."]
