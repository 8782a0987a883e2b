"""Options that were set, and can have no effect on a run."""

from collections.abc import Iterator

from peco_bridge.scenario import scale
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import PROTOCOLS, Scenario

_OWN = "a scheduler of your own"  # it is sent all the settings, so it may use any of them
_SOLVING = ("peco", "dilco", "peco-coop", _OWN)

# The protocols that use an option. One that is not listed here is used by all.
_PROTOCOLS_USING: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["alpha", "beta", "zones", "arc_border", "weighting"], ("peco", _OWN)),
    "primary_points": ("dilco", _OWN),
    **dict.fromkeys(["target_coverage_pct", "expect_failures"], ("peco-coop", "peco-plan", _OWN)),
    **dict.fromkeys(["coop_sweeps", "coop_reach", "coop_slot_s"], ("peco-coop",)),
    "gaf_cell_factor": ("gaf",),
    **dict.fromkeys(["desk_window_s", "desk_reading"], ("desk",)),
    "subregions": ("peco", "dilco", "peco-coop", _OWN),
    **dict.fromkeys(["computation", "time_factor", "computation_mw"], _SOLVING),
    "solve_limit_s": (*_SOLVING, "peco-plan"),
    "max_computation_s": ("peco", "dilco", _OWN),
    "active_sleep_bits": (*_SOLVING, "desk"),
}
_IGNORED_ON_CHANNEL: dict[str, tuple[str, ...]] = {"ideal": ("tries",)}


def ignored_options(given: Scenario, deployment: Deployment) -> Iterator[tuple[str, str]]:
    """Each option that differs from its default to no effect, and what ignores it."""
    for name, ignorer in _without_effect(given, deployment):
        if getattr(given, name) not in _defaults_of(name, deployment):
            yield name, ignorer


def _without_effect(s: Scenario, deployment: Deployment) -> Iterator[tuple[str, str]]:
    protocol = s.protocol if s.protocol in PROTOCOLS else _OWN
    for name, protocols in _PROTOCOLS_USING.items():
        if (name, protocol) == ("subregions", "desk"):
            yield name, "desk (but for the order in which nodes draw their delays)"
        elif protocol not in protocols:
            yield name, s.protocol
    for name in _IGNORED_ON_CHANNEL.get(s.channel, ()):
        yield name, f"the {s.channel} channel"
    if s.protocol == "gaf" and s.channel == "ideal" and s.sink is None:
        yield "listening_mw", "gaf on the ideal channel"
    if s.radio_energy == "cc2420" and s.horizon == 1:  # a longer plan still reckons with them
        for name in ("listening_mw", "bit_energy_mj"):
            yield name, "--radio-energy cc2420"
    if deployment.sink is None:
        for name in ("reading_bits", "readings", "collection_window_s"):
            yield name, "a run without --sink"
    if s.failure_rate == 0:
        for name in ("failure_time", "down_periods"):
            yield name, "a run without --failure-rate"
    if s.deployment is not None:
        yield "placement", "a run with --deployment"
    if deployment.has_own_ranges:
        for name in ("sensing_range_m", "sensing_spread_m"):
            yield name, "a deployment that gives each node's range"
    for name in ("min_energy_j", "max_energy_j"):
        if getattr(s, name) != getattr(deployment.scenario, name):
            yield name, "a deployment that gives each node's energy"
    if s.projection and not deployment.scenario.projection:
        yield "projection", "a run without latitudes and longitudes"


def _defaults_of(name: str, deployment: Deployment) -> tuple[object, ...]:
    if name == "subregions":  # a record's scenario states them, whatever its protocol
        return None, scale.nearest_cells(deployment.field, deployment.typical_range_m)
    return (getattr(Scenario, name),)
