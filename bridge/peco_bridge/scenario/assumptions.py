"""What was read from a site's files, and what was assumed for want of them."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import Scenario, flag_name
from peco_bridge.wording import listed

_POWERS = {"active_mw": "sensing", "listening_mw": "listening", "sleep_mw": "asleep"}


def read_and_assumed(d: Deployment, has_radio: bool = True) -> list[str]:
    """Sentences for the top of a result. A network that no file has a part in needs none."""
    s = d.scenario
    if not (s.deployment or s.links or d.site.is_shaped):
        return []
    return [*_read(d), *_assumed(d, has_radio)]


def _read(d: Deployment) -> Iterator[str]:
    s, site, ground = d.scenario, d.site, d.ground
    if s.deployment:
        batteries = "batteries that were left" if s.start_energy == "left" else "batteries"
        own = listed(compress((batteries, "ranges"), (d.has_own_batteries, d.has_own_ranges)))
        with_own = f", with their {own}" if own else ""
        degrees = " in latitude and longitude" if site.is_in_degrees else ""
        yield f"Read {s.nodes} nodes{degrees} from {s.deployment}{with_own}."
    if d.has_own_batteries:
        yield f"The batteries hold {d.energy_j.min():,.6g} to {d.energy_j.max():,.6g} J."
    if d.measured is not None:
        good = f"{len(d.measured.both_ways(s.min_link)):,} pairs reach {s.min_link:g} both ways"
        yield f"Read {len(d.measured.delivery):,} links from {s.links}; {good} (--min-link)."
    if site.sink:
        yield f"The sink takes the place of node {site.sink[0]!r}, which senses nothing."
    if d.unused_columns:
        yield f"Columns that were not used: {', '.join(d.unused_columns)}."
    reach = f"{d.coverage_pct(np.ones(len(d.ids), bool)):.1f} % of it is within some node's range"
    what, field = site.ground_name, d.field
    if site.targets:
        what += f" in {s.targets}" if s.targets else ""
    else:
        if site.outline:
            what += f" in {s.outline}" if s.outline else ""
        elif not site.is_reach:
            is_box = bool(d.ids) and field == field.around(d.positions)
            what = "the nodes' bounding box, as there is no --outline" if is_box else what
        area_m2 = ground.outline.shape.area if ground.outline else field.area
        area = f"{area_m2 / 1e4:.4g} ha" if area_m2 >= 1e4 else f"{area_m2:.4g} m²"
        what += f": {area}, judged at {ground.count:,} points {ground.step_m:g} m apart"
    yield f"The ground is {what}. {reach}." if d.ids else f"The ground is {what}."


def _assumed(d: Deployment, has_radio: bool) -> Iterator[str]:
    s = d.scenario
    if d.ids and not s.deployment:
        yield f"Assumed {len(d.ids)} nodes at random places, by seed {s.seed} (--deployment)."
    if d.site.batteries_drawn and d.has_own_batteries:
        yield "The batteries were drawn at random when that record was made."
    elif d.site.batteries_drawn:
        span = f"{s.min_energy_j:g} to {s.max_energy_j:g} J"
        yield f"Assumed batteries drawn at random, from {span} (--battery)."
    if not d.has_own_ranges and s.sensing_range_m == Scenario.sensing_range_m:
        yield f"Assumed the paper's sensing range of {s.sensing_range_m:g} m (--sensing-range)."
    names = [n for n in _POWERS if getattr(s, n) == getattr(Scenario, n)]
    if names := [n for n in names if has_radio or n != "listening_mw"]:
        powers = ", ".join(f"{getattr(s, n):g} mW {_POWERS[n]} (--{flag_name(n)})" for n in names)
        yield f"Assumed the paper's power figures: {powers}."
    if s.threshold_j == Scenario.threshold_j:
        yield f"Assumed that a node stops below the paper's {s.threshold_j:g} J (--threshold)."
