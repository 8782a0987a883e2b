"""Parameters that were set, and can have no effect on what a command makes."""

from collections.abc import Iterator

from peco_bridge.defaults import LEAST_SOLVE_S
from peco_bridge.parameters import radio
from peco_bridge.parameters.table import Need, Parameter, Reader
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.readers.columns import MAH, PER_CENT
from peco_bridge.scenario import scale
from peco_bridge.scenario.commands import PLACE, Command
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import decision_times
from peco_bridge.scenario.parameters import PARAMETERS, Scenario
from peco_bridge.scenario.units import UnusedBase

Unmet = Iterator[tuple[Need, str]]  # each with what is to blame, in words that follow "ignored by"


def ignored_options(
    command: Command, s: Scenario, d: Deployment
) -> Iterator[tuple[Parameter, str]]:
    """Each parameter that differs from its default to no effect, and what ignores it.

    `s` is the scenario as it was given, before its deployment settled the defaults.
    """
    changed = [p for p in PARAMETERS.values() if getattr(s, p.name) not in _defaults_of(p, d)]
    unmet = dict(_unmet_needs(command, s, d))
    for about in changed:
        if about.name not in command.parameters:
            yield about, _ignorer(command.name, command, about, s)
        elif command.has_protocol and not s.traits.reads(about.name):
            yield about, _ignorer(s.protocol, s.traits, about, s)
        else:
            for need in (need for need in about.needs if need in unmet):
                yield about, _ignorer(unmet[need], s.traits, about, s)


def _ignorer(name: str, reader: Reader, about: Parameter, s: Scenario) -> str:
    effects = dict(reader.side_effects)
    if (s.failure_rate and s.failure_time == "after") or any(f.when == "after" for f in s.failures):
        effects.setdefault("deadline_s", 'the time of a failure "after" the decision')
    if s.traits.plans_at_sink and not s.sink:
        effects["protocol"] = "its sink at the centre"
    effect = effects.get(about.group) or effects.get(about.name)
    return f"{name} (but for {effect})" if effect else name


def _unmet_needs(command: Command, s: Scenario, d: Deployment) -> Unmet:
    yield from _unmet_by_the_site(command, s, d)
    if command.has_protocol:
        yield from _unmet_by_the_protocol(s, d)
    if s.stop_below_pct == 0:
        yield Need.STOP_BELOW, "a run without --stop-below"
    if s.failure_rate == 0:
        yield Need.FAILURE_RATE, "a run without --failure-rate"
    sends_packets = radio.Channel in command.groups
    if d.sink is None:
        yield Need.SINK, f"{command.noun} without --sink"
        if not sends_packets:
            yield Need.ROUTES, f"{command.noun} without --sink"
    if s.links is None:
        yield Need.MEASURED_LINKS, f"{command.noun} without --links"
    elif not sends_packets:
        yield Need.RADIO_DISC, f"{command.noun} with --links"
    elif s.channel != "ideal":
        yield Need.MEASURED_LINKS, "the csma channel"


def _unmet_by_the_site(command: Command, s: Scenario, d: Deployment) -> Unmet:
    if d.scenario.deployment is None:
        yield Need.FILE_OF_NODES, f"{command.noun} without --deployment"
    else:
        yield Need.GENERATED_NODES, f"{command.noun} with --deployment"
    if command is PLACE and s.starts_without_nodes:
        but = " (but for the default radio range)" if s.sensing_spread_m and d.sink else ""
        yield Need.NODES_TO_START_FROM, f"a network that is designed from no nodes{but}"
    if d.has_own_ranges:
        yield Need.DRAWN_RANGES, "a deployment that gives each node's range"
    yield from _unmet_by_the_batteries(command, s, d)
    if not d.scenario.projection:
        yield Need.DEGREES, f"{command.noun} without latitudes and longitudes"
    if d.site.targets and not command.has_protocol and command is not PLACE:
        yield Need.GRID, f"{command.noun} for targets"


def _unmet_by_the_batteries(command: Command, s: Scenario, d: Deployment) -> Unmet:
    own = "a deployment that gives each node's energy"
    # A record's scenario states the span of its own batteries.
    is_stated = (s.min_energy_j, s.max_energy_j) == (
        d.scenario.min_energy_j,
        d.scenario.max_energy_j,
    )
    if not is_stated and (d.has_own_batteries or s.battery_j is not None):
        cause = own if d.has_own_batteries else f"{command.noun} with --battery"
        # Without --battery, a new node gets the middle of the span, and a recharged one its top.
        if command is not PLACE or s.battery_j is not None:
            yield Need.DRAWN_BATTERIES, cause
        elif s.recharge:
            yield Need.LEAST_BATTERY, cause
    # A plan's record that is also the deployment passes on these two, which made its batteries.
    if s.plan is None or s.plan != s.deployment:
        if isinstance(s.voltage_v, UnusedBase) and d.battery_unit != MAH:
            yield Need.CHARGE_OR_CURRENT, f"{command.noun} with no quantity in mAh or mA"
        is_used = command is PLACE or d.battery_unit == PER_CENT or s.battery_j in d.energy_j
        if isinstance(s.battery_j, UnusedBase) and not is_used:
            yield Need.FULL_BATTERY, own


def _unmet_by_the_protocol(s: Scenario, d: Deployment) -> Unmet:
    traits = s.traits
    if traits.takes_turns and max(s.solve_limit_s, LEAST_SOLVE_S) * s.time_factor >= s.coop_slot_s:
        yield Need.TIME_TO_SOLVE, f"{s.protocol}, whose slot ends a solve sooner"
    if not traits.program:
        yield Need.NODE_PROGRAM, s.protocol
    if not traits.takes_targets:
        yield Need.PLANNING_FOR_TARGETS, f"{s.protocol}, which is only scored on them"
    if traits.reads("plan") or (traits.program and s.protocol in PROTOCOLS):
        yield Need.INFO_PACKETS, s.protocol
    if traits.reads("plan") and d.sink is None:  # it decides without a packet
        yield Need.PACKETS, s.protocol
    if s.channel == "ideal":
        yield Need.REAL_CHANNEL, "the ideal channel"
        if not traits.listens_on_ideal and d.sink is None:
            yield Need.LISTENING, f"{s.protocol} on the ideal channel"
    if s.radio_energy == "cc2420" and s.horizon == 1:  # a longer horizon still reckons with them
        yield Need.ENERGY_PER_BIT, "--radio-energy cc2420"


def _defaults_of(about: Parameter, d: Deployment) -> tuple[object, ...]:
    """A record's scenario states what its deployment settled, whether or not that was read."""
    s = d.scenario
    if about.name == "subregions":
        return None, scale.nearest_cells(d.field, d.typical_range_m)
    if about.name == "grid_step_m":
        return None, scale.default_grid_step_m(d.typical_range_m)
    if about.name == "radio_range_m":
        return None, 2 * d.ranges_m.max(), 2 * (s.sensing_range_m + s.sensing_spread_m)
    return (decision_times(s.period_s).get(about.name, about.default),)
