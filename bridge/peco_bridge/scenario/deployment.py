"""The network of a run: its nodes, field and subregions."""

import warnings
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.energy import NodeEnergy, joules
from peco_bridge.errors import InputError
from peco_bridge.geometry.bitsets import unpack
from peco_bridge.geometry.field import Partition, Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.history import Discs
from peco_bridge.geometry.links import Links, Measured, within_range_of
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.perimeter import coverage_intervals, within_outline
from peco_bridge.geometry.shaped import Outlined, Targets
from peco_bridge.parameters.radio import AT_NODE
from peco_bridge.readers.columns import DEGREES
from peco_bridge.readers.deployment_file import NodeTable
from peco_bridge.readers.projection import projected_sink
from peco_bridge.scenario import scale
from peco_bridge.scenario.parameters import PARAMETERS, Scenario
from peco_bridge.scenario.site import Site
from peco_bridge.scenario.sources.linking import links_and_sink
from peco_bridge.scenario.sources.saved_plan import read_plan
from peco_bridge.scenario.sources.siting import lay_out
from peco_bridge.scenario.streams import Concern, Stream
from peco_bridge.schedulers.problem import Problem, Settings, Zone


@dataclass(frozen=True)
class Deployment:
    """A network, and its scenario with nothing left to a default that depends on the nodes."""

    scenario: Scenario
    ids: tuple[str, ...]
    positions: Floats
    energy_j: Floats
    ranges_m: Floats
    subregions: Partition
    radio_range_m: float
    has_own_ranges: bool = False  # they are a file's, and not drawn
    has_own_batteries: bool = False
    site: Site = Site()  # noqa: RUF009, as it is frozen
    unused_columns: tuple[str, ...] = ()
    saved_plan: list[list[int]] | None = None  # each period's active nodes, for them to follow
    measured: Measured | None = None  # the links, with the sink numbered after the nodes
    battery_unit: str = ""  # in which its file gives the batteries

    @property
    def typical_range_m(self) -> float:
        """The Rs from which the default lengths follow."""
        if self.has_own_ranges:
            return float(np.median(self.ranges_m))
        return self.scenario.sensing_range_m

    @property
    def field(self) -> Rectangle:
        return self.subregions.field

    @property
    def grid_step_m(self) -> float:
        return self.ground.step_m

    @cached_property
    def ground(self) -> Ground:
        step_m = self.scenario.grid_step_m or scale.default_grid_step_m(self.typical_range_m)
        return self.site.ground(self.field, step_m, self.positions, self.ranges_m)

    @cached_property
    def energy(self) -> NodeEnergy:
        return energy_of(self.scenario, self.energy_j)

    @cached_property
    def discs(self) -> Discs:
        return Discs(self.ground, self.positions, self.ranges_m)

    @cached_property
    def sink(self) -> tuple[float, float] | None:
        """Where readings must arrive, in the same metres as `positions`."""
        return self.site.sink[1:] if self.site.sink else sink_of(self.scenario, self.field)

    def links(self) -> Links:
        """Which nodes hear each other on the ideal channel."""
        if self.measured is None:
            return Links.within(self.positions, self.radio_range_m)
        pairs = self.measured.both_ways(self.scenario.min_link)
        return Links(pairs[pairs[:, 1] < len(self.ids)], len(self.ids))

    def beside_sink(self) -> Ints:
        """The nodes that it hears there, in order."""
        assert self.sink is not None
        if self.measured is None:
            return np.flatnonzero(within_range_of(self.sink, self.positions, self.radio_range_m))
        pairs = self.measured.both_ways(self.scenario.min_link)
        return np.sort(pairs[pairs[:, 1] == len(self.ids), 0])

    def coverage_pct(self, sensing: Flags | list[int]) -> float:
        return self.ground.coverage_pct(self.positions[sensing], self.ranges_m[sensing])

    @cached_property
    def told_ground(self) -> Ground | None:
        """The ground as requests to the service give it. None is the whole field."""
        ground = self.ground
        if isinstance(ground, Targets) and not self.scenario.traits.takes_targets:
            ground = ground.beneath
        return ground if isinstance(ground, Targets | Outlined) else None

    def index_of(self, node_id: str) -> int:
        try:
            return self.ids.index(node_id)
        except ValueError:
            raise InputError(f"the deployment has no node with the id {node_id!r}") from None

    def intervals_of(self, node_id: str) -> list[tuple[float, float, list[str]]]:
        """Start, end (above 2π across east) and sensors of each of a node's intervals."""
        node = self.index_of(node_id)
        distance = np.hypot(*(self.positions - self.positions[node]).T)
        near = np.flatnonzero(distance <= self.ranges_m + self.ranges_m[node])
        limits.require_at_most(len(near), 8 * limits.SENSORS_A_REQUEST, "overlapping sensors")
        border = None if self.scenario.arc_border == "none" else self.field
        owner = near.searchsorted([node])
        found = coverage_intervals(self.positions[near], self.ranges_m[near], border, owner)
        if border and self.ground.outline:
            discs = (self.positions[near], self.ranges_m[near])
            found = within_outline(found, *discs, self.ground.outline)
        sensors = [[self.ids[k] for k in near[row]] for row in unpack(found.sensors, len(near))]
        return list(zip(found.start_rad.tolist(), found.end_rad.tolist(), sensors, strict=True))

    def as_one_subregion(self) -> Problem:
        alive = self.energy_j >= self.scenario.threshold_j
        sensors = (self.positions, self.ranges_m, self.energy_j, alive)
        settings = settings_of(self.scenario)
        return Problem(
            *sensors,
            self.field,
            self.field,
            settings,
            shaped_ground=self.told_ground,
            seed=self.scenario.seed,
            params=self.scenario.params or {},
            grid_step_m=self.grid_step_m,
        )


def deploy(scenario: Scenario, with_subregions: bool = True) -> Deployment:
    """Read or generate the nodes. They depend on the seed, never on the protocol or peer."""
    table, field, site = lay_out(scenario)
    _check_places(scenario, table, field)

    def drawn(concern: Concern, low: float, high: float) -> Floats:
        return low + Stream(scenario.seed, concern).draw(len(table.ids)) * (high - low)

    energy_j, ranges_m = table.energy_j, table.ranges_m
    if energy_j is None and scenario.battery_j is not None:
        energy_j = np.full(len(table.ids), scenario.battery_j)
    if energy_j is None:
        energy_j = drawn(Concern.ENERGY, scenario.min_energy_j, scenario.max_energy_j)
        site = replace(site, batteries_drawn=scenario.min_energy_j < scenario.max_energy_j)
    else:
        least, most = float(energy_j.min()), float(energy_j.max())
        scenario = replace(scenario, min_energy_j=least, max_energy_j=most)
    if ranges_m is None:
        rs, spread = scenario.sensing_range_m, scenario.sensing_spread_m
        ranges_m, longest_m = drawn(Concern.RANGE, rs - spread, rs + spread), rs + spread
        typical_m = rs
    else:
        longest_m, typical_m = float(ranges_m.max()), float(np.median(ranges_m))
    radio_range_m = scenario.radio_range_m or min(2 * longest_m, limits.LENGTH_M)
    columns, rows = scenario.subregions or scale.default_subregions(
        field, typical_m, are_used=with_subregions and scenario.traits.has_leaders
    )
    measured, replaced = links_and_sink(scenario, table.ids, table.positions, field)
    ids, positions = table.ids, table.positions
    sink = scenario.sink or ("centre" if scenario.traits.plans_at_sink else None)
    site = replace(site, sink=None)
    if replaced is not None:  # only now, so that the others keep what was drawn for them
        x, y = positions[replaced].tolist()
        site, sink = replace(site, sink=(ids[replaced], x, y)), AT_NODE + ids[replaced]
        ids = ids[:replaced] + ids[replaced + 1 :]
        positions, energy_j, ranges_m = (
            np.delete(column, replaced, axis=0) for column in (positions, energy_j, ranges_m)
        )
    saved_plan = None
    if scenario.plan and scenario.traits.reads("plan"):
        saved_plan = read_plan(Path(scenario.plan), ids)
        # In one more period nobody is active, so that no lifetime counts as cut short.
        periods = min(len(saved_plan) + 1, scenario.periods or limits.PERIODS)
        scenario = replace(scenario, periods=periods)
    resolved = replace(
        scenario,
        nodes=len(table.ids),
        field_m=(field.width, field.height),
        subregions=(columns, rows),
        radio_range_m=radio_range_m,
        projection=table.projection,
        sink=sink,
        grid_step_m=scenario.grid_step_m or scale.default_grid_step_m(typical_m),
    )
    partition = Partition(field, columns, rows)
    nodes = (ids, positions, energy_j, ranges_m)
    is_own = (table.ranges_m is not None, table.energy_j is not None)
    deployment = Deployment(
        resolved,
        *nodes,
        partition,
        radio_range_m,
        *is_own,
        site,
        table.unused_columns,
        saved_plan,
        measured,
        table.energy_unit,
    )
    if site.outline:
        _require_ground_near_nodes(deployment)
    return deployment


def sink_of(scenario: Scenario, field: Rectangle) -> tuple[float, float] | None:
    """The sink in metres, for the scenario and field of a deployment or a record."""
    if isinstance(scenario.sink, str):  # the place of a node is in the site
        return field.centre
    if scenario.sink and scenario.projection:
        return projected_sink(scenario.sink, scenario.projection, field)
    return scenario.sink


def energy_of(s: Scenario, battery_j: Floats) -> NodeEnergy:
    """Of nodes with these batteries, which draw the scenario's powers."""
    powers_mw = (s.active_mw, s.listening_mw, s.computation_mw, s.sleep_mw)
    active, listening, computation, sleep = (np.full(len(battery_j), mw) for mw in powers_mw)
    return NodeEnergy(battery_j, active, listening, computation, sleep, s.threshold_j, s.period_s)


def settings_of(s: Scenario) -> Settings:
    """The part of a scenario that a leader sends with each request."""
    waiting_w = max(s.listening_mw, s.computation_mw) / 1000
    alike = {name: getattr(s, name) for name in Settings.__annotations__ if name in PARAMETERS}
    alike["zones"] = tuple(Zone(Rectangle(*astuple(z)[:4]), z.alpha, z.beta) for z in s.zones)
    alike["battery_j"] = s.max_energy_j
    return Settings(
        **alike,
        active_period_j=joules(s.active_mw, s.period_s),
        sleep_period_j=joules(s.sleep_mw, s.period_s),
        member_j=(s.info_bits + s.active_sleep_bits + s.horizon - 1) * s.bit_energy_mj / 1000,
        solve_w=waiting_w * s.time_factor,
        longest_solve_j=waiting_w * s.max_computation_s,
    )


def _check_places(scenario: Scenario, table: NodeTable, field: Rectangle) -> None:
    """The sink and the zones, where the file's own coordinates are not metres."""
    if table.projection and scenario.sink:
        sink_of(replace(scenario, projection=table.projection), field)
    if table.unit not in ("", "m") and scenario.zones:
        message = f"zones are in the metres of the run record, and not in the file's {table.unit}"
        warnings.warn(message, stacklevel=3)
    if table.unit not in ("", "m", DEGREES) and isinstance(scenario.sink, tuple):
        warnings.warn(f"--sink is in metres, and not in the file's {table.unit}", stacklevel=3)


def _require_ground_near_nodes(d: Deployment) -> None:
    """An outline in another place, or in other coordinates, would only give a coverage of 0."""
    outline = Outline(d.site.outline or [])
    nearest_m = outline.distances_m(d.positions)
    if (nearest_m > d.ranges_m).all():
        centre = d.site.place_text(outline.box.centre)
        raise InputError(
            f"the outline lies far from the nodes: around {centre}, and {nearest_m.min():,.0f} m "
            f"from the nearest, which is at {d.site.place_text(d.positions[nearest_m.argmin()])}. "
            "Check that both files are of one site, and that x and y are in the same order"
        )
