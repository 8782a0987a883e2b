"""Lengths that are each allowed, but make no sense together."""

import math
from collections.abc import Iterator

import numpy as np

from peco_bridge import limits
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.errors import InputError
from peco_bridge.geometry.discs import within
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.links import count_links
from peco_bridge.scenario import scale
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.wording import counted

# In sensing ranges. No default comes beyond them: at worst those are 0.4 and 0.47.
_COARSEST_STEP = 0.5
_NARROWEST_SUBREGION = 0.4

_FINEST_STEP = 0.02
_FEWEST_POINTS = 20  # with fewer, one point is more than the 5 % between two thresholds
_MANY_POINTS = 1_000_000
_RELIABLE = 0.9  # of the pairs within the radio range, which should have a measured link


def require_grid_within_limit(deployment: Deployment) -> None:
    d = deployment
    points = Ground(d.field, d.scenario.grid_step_m or math.nan).count
    if points > limits.GRID_POINTS and (d.site.outline or d.site.is_reach or not d.site.targets):
        what = f"coverage grid points: {points:,}, and the limit is {limits.GRID_POINTS:,}"
        raise scale.too_large(what, d.field, d.typical_range_m, "--grid-step")
    if d.ground.count == 0:
        step = f"{d.grid_step_m:g} m apart"
        raise InputError(f"no point of the grid, {step}, lies on the ground; lower --grid-step")


def require_reachable_sink(deployment: Deployment) -> None:
    if deployment.sink is None:
        return
    if deployment.measured is not None:
        s = deployment.scenario
        least = s.min_link if s.channel == "ideal" else 0
        if not (deployment.measured.both_ways(least) == len(deployment.ids)).any():
            remedy = "choose another --sink" + (", or lower --min-link" if least > 0 else "")
            raise InputError(f"no node has a link both ways to the sink at {s.sink}; {remedy}")
        return
    if len(deployment.beside_sink()) == 0:
        nearest_m = float(np.hypot(*(deployment.positions - deployment.sink).T).min())
        x, y = deployment.sink
        raise InputError(
            f"no node can reach the sink at ({x:.10g}, {y:.10g}): the nearest is {nearest_m:.4g} m "
            f"away, and the radio range is {deployment.radio_range_m:g} m; move --sink, or raise "
            "--radio-range"
        )


def out_of_proportion(deployment: Deployment) -> Iterator[str]:
    """Warnings. None depends on the seed, so that a campaign need give each only once."""
    on_the_grid = () if deployment.site.targets else (_field, _grid)
    for check in (*on_the_grid, _subregions, _radio):
        yield from check(deployment, deployment.typical_range_m)


def _field(deployment: Deployment, range_m: float) -> Iterator[str]:
    field = deployment.field
    size = f"{field.width:g} x {field.height:g} m field"
    remedy = "check --sensing-range and " + (
        "the file's units" if deployment.scenario.deployment else "--field"
    )
    discs_m2 = math.pi * float(np.sum(deployment.ranges_m**2))
    outline = deployment.ground.outline
    ground_m2 = outline.shape.area if outline else field.area
    if 100 * discs_m2 < min(THRESHOLDS_PCT) * ground_m2:
        yield (
            f"{len(deployment.ids)} nodes with a sensing range of {range_m:g} m cannot cover "
            f"{min(THRESHOLDS_PCT)} % of the {size}, even all at once; {remedy}"
        )
    if 0 < math.hypot(field.width, field.height) <= range_m:
        yield f"any one node covers the whole {size}, at a sensing range of {range_m:g} m; {remedy}"
    for number, z in enumerate(deployment.scenario.zones, 1):
        gaps_m = (z.x_min - field.x_max, field.x_min - z.x_max)
        if max(*gaps_m, z.y_min - field.y_max, field.y_min - z.y_max) > 0:
            yield (
                f"zone {number} lies outside the field, which runs from ({field.x_min:.10g}, "
                f"{field.y_min:.10g}) to ({field.x_max:.10g}, {field.y_max:.10g}) m"
            )


def _grid(deployment: Deployment, range_m: float) -> Iterator[str]:
    step_m, points = deployment.grid_step_m, deployment.ground.count
    suited = f"--grid-step {scale.default_grid_step_m(range_m):g} suits it"
    if step_m > _COARSEST_STEP * range_m:
        yield (
            f"a grid step of {step_m:g} m is too coarse for a sensing range of {range_m:g} m, "
            f"so the coverage can be far off; {suited}"
        )
    elif points < _FEWEST_POINTS:
        yield (
            f"coverage is measured at only {counted(points, 'point')} of the field; "
            "choose a smaller --grid-step, or a larger --field"
        )
    elif step_m < _FINEST_STEP * range_m and points > _MANY_POINTS:
        yield (
            f"a grid step of {step_m:g} m is needlessly fine for a sensing range of {range_m:g} m, "
            f"and its {points:,} points make the run slow; {suited}"
        )


def _subregions(deployment: Deployment, range_m: float) -> Iterator[str]:
    if not deployment.scenario.traits.has_leaders:
        return
    field, cells = deployment.field, deployment.subregions
    width_m, height_m = field.width / cells.columns, field.height / cells.rows
    cut_sides_m = [
        m for m, parts in ((width_m, cells.columns), (height_m, cells.rows)) if parts > 1
    ]
    if min(cut_sides_m, default=math.inf) < _NARROWEST_SUBREGION * range_m:
        yield (
            f"subregions of {width_m:g} x {height_m:g} m are far smaller than a sensing disc of "
            f"{range_m:g} m radius. Each keeps nodes of its own awake, which shortens the "
            "lifetime; use fewer --subregions, or leave the option out"
        )


def _radio(deployment: Deployment, range_m: float) -> Iterator[str]:
    radio_m = deployment.radio_range_m
    if deployment.measured is not None:
        yield from _range_beside_links(deployment)
    elif radio_m < range_m / 2:
        yield (
            f"the radio range of {radio_m:g} m is far below 2·Rs = {2 * range_m:g} m, so nodes "
            "that cover the same ground seldom hear each other, and all stay awake; check "
            "--radio-range"
        )
    elif radio_m < 2 * deployment.ranges_m.max():
        yield "the radio range is below 2·Rs, so coverage does not imply connectivity"
    if deployment.scenario.traits.reads("gaf_cell_factor") and radio_m / math.sqrt(5) > 2 * range_m:
        yield (
            f"with a radio range of {radio_m:g} m, gaf keeps one node awake in cells that are "
            f"wider than a sensing disc of {range_m:g} m radius; check --radio-range"
        )


def _range_beside_links(d: Deployment) -> Iterator[str]:
    """GAF's cells and peco-coop's relays go by the radio range, even on measured links."""
    if not (d.scenario.traits.takes_turns or d.scenario.traits.reads("gaf_cell_factor")):
        return
    links = d.links()
    dx, dy = (d.positions[links.first] - d.positions[links.second]).T

    def share(range_m: float) -> float:
        pairs = count_links(d.positions, range_m)
        return int(within(dx, dy, range_m).sum()) / pairs if pairs else 1.0

    if (linked := share(d.radio_range_m)) < _RELIABLE:
        shorter_m = (d.radio_range_m * tenths / 10 for tenths in range(9, 0, -1))
        enough_m = next((m for m in shorter_m if share(m) >= _RELIABLE), None)
        yield (
            f"{d.scenario.protocol} takes nodes within --radio-range to hear each other, and only "
            f"{100 * linked:.0f} % of those pairs have a link"
            + (f"; try --radio-range {enough_m:.3g}" if enough_m else "")
        )
