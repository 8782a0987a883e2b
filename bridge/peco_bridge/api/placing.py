"""Where to put new nodes, and which batteries to change."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from peco_bridge import defaults, limits
from peco_bridge.api.planning import LifePlan, deployed_for_planning, searched
from peco_bridge.errors import InputError
from peco_bridge.files import csv_rows
from peco_bridge.placing.choices import Choices, anywhere, at_sites
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import MOST_WHOLE_SENSORS, Progress
from peco_bridge.records.plan_files import deployment_columns
from peco_bridge.scenario.assumptions import read_and_assumed
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import REACH, Scenario
from peco_bridge.scenario.planning import task_of, why_not_once
from peco_bridge.scenario.units import span_text

_QUESTIONS = ("add", "new", "recharge", "lifetime")
_SPACING_RANGES = 0.1
_LOOSE_SHARE = 0.9  # of the bound: a plan below it may say more of the bound than of the places


@dataclass(frozen=True, repr=False)
class Placement(LifePlan):
    """The plan for a network with new nodes or batteries. Their ids come most useful first."""

    added: list[str]
    recharged: list[str]
    lifetime_before: int
    lifetimes_after: list[int | None]  # each of those, with all that come before it
    placement_bound: int  # no choice of as many passes it

    @property
    def marked(self) -> list[str]:
        return self.added + self.recharged

    @property
    def bound_is_loose(self) -> bool:
        return self.lifetime < _LOOSE_SHARE * self.placement_bound

    def _facts(self) -> dict[str, str]:
        return {
            "Recharged" if self.recharged else "Added": ", ".join(self.marked) or "none",
            "Lifetime before": span_text(self.lifetime_before, self.scenario.period_s),
        }

    def _document(self) -> dict[str, Any]:
        names = ("added", "recharged", "lifetime_before", "lifetimes_after", "placement_bound")
        return super()._document() | {
            name: getattr(self, name) for name in (*names, "bound_is_loose")
        }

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


def place(
    scenario: str | PathLike[str] | None = None,
    *,
    effort: float = 1.0,
    time_limit: float = defaults.PLAN_LIMIT_S,
    progress: Progress | None = None,
    **parameters: Any,
) -> Placement:
    """What the command `place` does. Give one of `add`, `new`, `recharge` and `lifetime`.

    The other arguments are those of `plan`, with `sites` and `spacing`.
    """
    return searched(place_nodes, scenario, parameters, effort, Clock(time_limit, progress))


def place_nodes(s: Scenario, effort: float, clock: Clock) -> Placement:
    asked = [name for name in _QUESTIONS if getattr(s, name) is not None]
    if len(asked) != 1:
        raise InputError("give one of --add N, --new N, --recharge N and --lifetime PERIODS")
    if s.lifetime and 0 < s.periods < s.lifetime:
        raise InputError(f"--periods {s.periods} is less than the lifetime of {s.lifetime}")
    if s.links and not s.recharge:
        raise InputError("a new node has no measured links, so only --recharge takes --links")
    choices, count = _choices_of(s), s.add or s.new or s.recharge or 0
    _require_room(choices, count)
    from peco_bridge.placing.design import (
        Designer,  # Numba is slow to load, so bad input goes first
    )

    designer = Designer(choices, effort, clock)
    design = designer.with_lifetime(s.lifetime) if s.lifetime else designer.with_count(count)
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
    lifetimes_after = designer.lifetimes_after(design)
    return Placement(
        [[d.ids[k] for k in active] for active in plan.periods],
        plan.bound,
        plan.status,
        clock.stopped,
        d,
        _assumed(s, choices),
        *(([], names) if choices.is_recharge else (names, [])),
        designer.before.lifetime,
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
    from_nothing = bool(
        s.new
        or (
            s.lifetime
            and s.nodes == Scenario.nodes
            and not s.deployment
            and (s.outline or s.targets)
        )
    )
    if s.new and (s.deployment or s.outline == REACH):
        raise InputError(
            "--new starts without nodes, so it takes no --deployment or --outline reach; use --add"
        )
    # Without nodes or an outline, the targets say where the site is.
    by_targets = from_nothing and s.targets and not (s.outline or s.field_m)
    d = deployed_for_planning(
        replace(s, deployment=s.targets) if by_targets else s, is_placing=True
    )
    if d.site.is_reach and d.ground.outline:
        d = replace(d, site=replace(d.site, outline=d.ground.outline.as_lists(), is_reach=False))
    if not from_nothing:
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
        return lines + [f"Assumed that a full battery has {battery} (--battery)."] * (
            not s.battery_j
        )
    apart = f", at least {choices.spacing_m:g} m from any other (--spacing)" * (
        choices.spacing_m > 0
    )
    range_m = choices.before.typical_range_m
    return [*lines, f"A new node has {battery} (--battery) and a range of {range_m:g} m{apart}."]
