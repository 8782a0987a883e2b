"""Options that were set, and can have no effect on a run."""

from collections.abc import Iterator, Sequence

from peco_bridge.defaults import LEAST_SOLVE_S
from peco_bridge.protocols import PARTICULAR_OPTIONS
from peco_bridge.scenario import scale
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import decision_times
from peco_bridge.scenario.parameters import Scenario


def ignored_options(
    given: Scenario, deployment: Deployment, unread: Sequence[str] = ()
) -> Iterator[tuple[str, str]]:
    """Each option that differs from its default to no effect, and what ignores it."""
    for name, ignorer in _without_effect(given, deployment, unread):
        if getattr(given, name) not in _defaults_of(name, deployment):
            yield name, ignorer


def _without_effect(
    s: Scenario, deployment: Deployment, unread: Sequence[str]
) -> Iterator[tuple[str, str]]:
    traits = s.traits
    effects = dict(traits.side_effects)
    if (s.failure_rate and s.failure_time == "after") or any(f.when == "after" for f in s.failures):
        effects["deadline_s"] = 'the time of a failure "after" the decision'
    for name in (name for name in PARTICULAR_OPTIONS if not traits.reads(name)):
        yield name, f"{s.protocol} (but for {effects[name]})" if name in effects else s.protocol
    if traits.takes_turns and max(s.solve_limit_s, LEAST_SOLVE_S) * s.time_factor >= s.coop_slot_s:
        yield "solve_limit_s", f"{s.protocol}, whose slot ends a solve sooner"
    if traits.reads("plan"):  # it decides without a packet
        radio = ("bit_energy_mj", "listening_mw", "loss", "tries", "links")
        names = ("info_bits", *radio * (not s.sink))
        yield from ((name, s.protocol) for name in names)
    if s.channel == "ideal":
        yield "tries", "the ideal channel"
        if not traits.listens_on_ideal and s.sink is None:
            yield "listening_mw", f"{s.protocol} on the ideal channel"
    if s.radio_energy == "cc2420" and s.horizon == 1:  # a longer horizon still reckons with them
        for name in ("listening_mw", "bit_energy_mj"):
            yield name, "--radio-energy cc2420"
    if deployment.sink is None:
        for name in ("reading_bits", "readings", "collection_window_s"):
            yield name, "a run without --sink"
    if s.links is None:
        yield "min_link", "a run without --links"
    elif s.channel != "ideal":
        yield "min_link", "the csma channel"
    if s.stop_below_pct == 0:
        yield "stop_at", "a run without --stop-below"
    if s.failure_rate == 0:
        for name in ("failure_time", "down_periods"):
            yield name, "a run without --failure-rate"
    if not traits.takes_targets:
        yield "targets", f"{s.protocol}, which is only scored on them"
    yield from ((name, "this command") for name in unread)
    if s.deployment is None:
        yield from ((name, "a run without --deployment") for name in ("columns", "start_energy"))
    else:
        yield "placement", "a run with --deployment"
    if deployment.has_own_ranges:
        for name in ("sensing_range_m", "sensing_spread_m"):
            yield name, "a deployment that gives each node's range"
    for name in ("min_energy_j", "max_energy_j"):
        if getattr(s, name) != getattr(deployment.scenario, name):
            own = "a deployment that gives each node's energy"
            yield name, own if deployment.has_own_batteries else "a run with --battery"
    if s.projection and not deployment.scenario.projection:
        yield "projection", "a run without latitudes and longitudes"


def _defaults_of(name: str, deployment: Deployment) -> tuple[object, ...]:
    if name == "subregions":  # a record's scenario states them, whatever its protocol
        return None, scale.nearest_cells(deployment.field, deployment.typical_range_m)
    return (decision_times(deployment.scenario.period_s).get(name, getattr(Scenario, name)),)
