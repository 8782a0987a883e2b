"""The keywords of `run`, `campaign`, `plan` and `place`, for editors and type checkers.

scripts/keyword_types.py writes this file from the table of parameters. Do not edit it.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict


class RunKeywords(TypedDict, total=False):
    """The parameters that `run` reads, under both of their names."""

    nodes: int
    """Number of nodes to generate. Default: 200."""
    deployment: str | PathLike[str] | None
    """File of nodes: a table or workbook with x and y, or lat and lon; a GIS file; JSON; or another
    simulator's file. By default they are generated."""
    placement: Literal["uniform", "jittered-grid"]
    """How generated nodes are placed. Default: uniform."""
    min_energy: float | str
    """Least initial energy. Unit: J. Default: 500."""
    min_energy_j: float | str
    """Least initial energy. Unit: J. Default: 500."""
    max_energy: float | str
    """Greatest initial energy. Unit: J. Default: 700."""
    max_energy_j: float | str
    """Greatest initial energy. Unit: J. Default: 700."""
    seed: int
    """Fixes the network and every other random draw. Default: 0."""
    columns: str | None
    """Which of the deployment's columns are which, as in id=Plot,x=E,y=N."""
    sensing_range: float | str
    """Sensing range Rs. Unit: m. Default: 5."""
    sensing_range_m: float | str
    """Sensing range Rs. Unit: m. Default: 5."""
    sensing_spread: float | str
    """Unequal sensors: each range is uniform in Rs plus or minus this. Unit: m. Default: 0."""
    sensing_spread_m: float | str
    """Unequal sensors: each range is uniform in Rs plus or minus this. Unit: m. Default: 0."""
    outline: str | PathLike[str] | None
    """File of polygons whose inside must be covered: GeoJSON, KML, a shapefile or WKT. Or reach,
    for the part of the field that is within some node's range."""
    targets: str | PathLike[str] | None
    """File of points to cover in place of the grid, read like a deployment."""
    field: Sequence[float | str] | str | None
    """WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline. Unit:
    m."""
    field_m: Sequence[float | str] | str | None
    """WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline. Unit:
    m."""
    grid_step: float | str | None
    """Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m. Unit:
    m."""
    grid_step_m: float | str | None
    """Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m. Unit:
    m."""
    projection: str | None
    """The plane for a deployment in latitude and longitude, as an EPSG code or PROJ string. By
    default an equidistant one around the nodes."""
    target_coverage: float | str
    """The coverage whose lifetime is the headline, and that plans and our protocols hold. Unit: %.
    Default: 95."""
    target_coverage_pct: float | str
    """The coverage whose lifetime is the headline, and that plans and our protocols hold. Unit: %.
    Default: 95."""
    level: int
    """Coverage level l. Default: 1."""
    battery: float | str | None
    """A full battery, as in 2400mAh: for each node that the deployment gives none, and the base of
    per cent. By default batteries are drawn at random. Unit: J."""
    battery_j: float | str | None
    """A full battery, as in 2400mAh: for each node that the deployment gives none, and the base of
    per cent. By default batteries are drawn at random. Unit: J."""
    voltage: float | str | None
    """The battery's voltage, which turns mAh and mA into J and W. Unit: V."""
    voltage_v: float | str | None
    """The battery's voltage, which turns mAh and mA into J and W. Unit: V."""
    start_energy: Literal["initial", "left"]
    """Which batteries to take from a deployment that is a run record. Default: initial."""
    threshold: float | str
    """E_th: a node with less takes no part in a period. Unit: J. Default: 36."""
    threshold_j: float | str
    """E_th: a node with less takes no part in a period. Unit: J. Default: 36."""
    period_length: float | str
    """Length of a period. Unit: s. Default: 3600."""
    period_s: float | str
    """Length of a period. Unit: s. Default: 3600."""
    active_power: float | str
    """Power while sensing. Unit: mW. Default: 9.72."""
    active_mw: float | str
    """Power while sensing. Unit: mW. Default: 9.72."""
    sleep_power: float | str
    """Power while asleep. Unit: mW. Default: 0.02."""
    sleep_mw: float | str
    """Power while asleep. Unit: mW. Default: 0.02."""
    protocol: str | Callable[..., Any]
    """peco, dilco, gaf, desk, peas, ogdc, ccp, tian, peco-coop, peco-plan, saved-plan, an installed
    one, module:function or module:Class. Default: peco."""
    is_program: bool
    """Whether the protocol is a node program. It is found out, and need not be given. Default:
    False."""
    horizon: int
    """Periods that one decision schedules. Default: 1."""
    params: Mapping[str, bool | float | str] | Sequence[str] | str | None
    """A parameter that the protocol declares itself, as NAME=VALUE. It may be repeated."""
    alpha: float
    """Weight of undercoverage. Default: 0.6."""
    beta: float
    """Weight of overcoverage. Default: 0.4."""
    zones: Sequence[Mapping[str, Any]]
    """Rectangles with their own alpha and beta."""
    weighting: Literal["interval", "set"]
    """Whether each interval has a weight, or each different set of sensors. Default: interval."""
    arc_border: Literal["field", "subregion", "none"]
    """Where PeCO cuts its arcs off. Default: field."""
    primary_points: Literal[5, 13]
    """DiLCO's primary points for each sensor. Default: 13."""
    expect_failures: float | str
    """The probability that an active node fails in a period. A plan keeps slack for it, and peco-
    coop and peco-plan start from it. Default: 0."""
    coop_sweeps: int
    """Times that each peco-coop leader decides in a period. Default: 3."""
    coop_reach: int
    """How many subregions away a peco-coop report travels. Default: 3."""
    coop_slot: float | str
    """Length of one peco-coop leader's turn. Unit: s. Default: 5."""
    coop_slot_s: float | str
    """Length of one peco-coop leader's turn. Unit: s. Default: 5."""
    gaf_cell_factor: float
    """GAF's cells have sides of at most this times Rc/sqrt(5). Up to 1, a node reaches all of the
    cells beside its own; up to the limit of 1.58, all of its own. Default: 1."""
    desk_window: float | str
    """DESK's window W. Unit: s. Default: 10."""
    desk_window_s: float | str
    """DESK's window W. Unit: s. Default: 10."""
    desk_reading: Literal["short-delay", "long-delay"]
    """Whether the random part z of DESK's wait is below W/1000 and only breaks ties, or below W,
    which wakes about as many nodes as in the paper. Default: short-delay."""
    plan: str | PathLike[str] | None
    """A saved plan, CSV or JSON, for the nodes to follow."""
    subregions: Sequence[int] | str | None
    """COLUMNSxROWS. By default cells of about 12.5 x 6.25 m, which is 4x4 in a 50x25 field. Where
    Rs is outside 2.5 to 10 m, the cells are Rs/5 times as large."""
    computation_power: float | str
    """Power while computing. Unit: mW. Default: 26.83."""
    computation_mw: float | str
    """Power while computing. Unit: mW. Default: 26.83."""
    computation: Literal["modelled", "measured"]
    """A solve's time: a fixed function of the integer program's size, or the clock's. Default:
    modelled."""
    time_factor: float
    """How many times slower a mote computes than the service. The default is the ratio of the
    authors' laptop to their mote. Default: 2944.2."""
    active_sleep_bits: int | str
    """Size of one node's ActiveSleep, and of DESK's messages. Unit: bits. Default: 24."""
    solve_limit: float | str
    """Wall-clock limit of one solve, after which the best schedule found is used. Unit: s. Default:
    30."""
    solve_limit_s: float | str
    """Wall-clock limit of one solve, after which the best schedule found is used. Unit: s. Default:
    30."""
    max_computation: float | str
    """Cap on the simulated time of one solve. It shrinks with the default deadline. Unit: s.
    Default: 300."""
    max_computation_s: float | str
    """Cap on the simulated time of one solve. It shrinks with the default deadline. Unit: s.
    Default: 300."""
    deadline: float | str
    """A node with no decision this far into a period stays active. In a period of up to 720 s, the
    default is a tenth of it. Unit: s. Default: 360."""
    deadline_s: float | str
    """A node with no decision this far into a period stays active. In a period of up to 720 s, the
    default is a tenth of it. Unit: s. Default: 360."""
    channel: Literal["ideal", "csma", "inet"]
    """The ideal channel, our IEEE 802.15.4 CSMA/CA (needs OMNeT++), or INET's (needs INET too).
    Default: ideal."""
    loss: float | str
    """Probability that a receiver loses a frame (csma and inet). Default: 0."""
    shadowing: float | str
    """Standard deviation of log-normal shadowing (inet only). Unit: dB. Default: 0."""
    shadowing_db: float | str
    """Standard deviation of log-normal shadowing (inet only). Unit: dB. Default: 0."""
    radio_energy: Literal["per-bit", "cc2420"]
    """Charge for each bit, or by a CC2420 radio's state (csma and inet). Default: per-bit."""
    tries: int
    """How often a packet is sent at most (csma and inet). Default: 3."""
    listening_power: float | str
    """Power while listening. Unit: mW. Default: 20.05."""
    listening_mw: float | str
    """Power while listening. Unit: mW. Default: 20.05."""
    bit_energy: float | str
    """Energy to send or receive one bit. Unit: mJ. Default: 0.2575."""
    bit_energy_mj: float | str
    """Energy to send or receive one bit. Unit: mJ. Default: 0.2575."""
    info_bits: int | str
    """Size of an INFO packet. Unit: bits. Default: 112."""
    radio_range: float | str | None
    """Radio range Rc. By default twice the largest sensing range. Unit: m."""
    radio_range_m: float | str | None
    """Radio range Rc. By default twice the largest sensing range. Unit: m."""
    links: str | PathLike[str] | None
    """File of measured delivery between nodes, in place of the radio's disc. Not on inet."""
    min_link: float
    """The delivery that a measured link needs both ways, on the ideal channel and in a plan.
    Default: 0.8."""
    sink: Sequence[float] | str | None
    """X,Y, centre or node:ID: a fixed sink, which readings must reach. By default they are taken as
    collected."""
    reading_bits: int | str
    """Size of a reading. Unit: bits. Default: 32."""
    readings: Literal["merged", "forwarded"]
    """Whether a relay merges readings into the size of one, or forwards each. Default: merged."""
    collection_window: float | str
    """How long the active nodes' radios are on to reach the sink. Unit: s. Default: 5."""
    collection_window_s: float | str
    """How long the active nodes' radios are on to reach the sink. Unit: s. Default: 5."""
    failures: Sequence[Mapping[str, Any]]
    """Scripted node failures."""
    failure_rate: float | str
    """Probability that a node fails, in each period. Default: 0."""
    failure_time: Literal["before", "after"]
    """Whether random failures strike before or after the decision. Default: before."""
    down_periods: int
    """Periods until a randomly failed node is back; 0 means never. Default: 0."""
    periods: int | str
    """Stop after this many periods; 0 runs until no node is alive. Default: 0."""
    stop_below: float | str
    """Stop after the first period whose coverage is below this, to save time. Unit: %. Default:
    0."""
    stop_below_pct: float | str
    """Stop after the first period whose coverage is below this, to save time. Unit: %. Default:
    0."""
    stop_at: Literal["first-miss", "last-chance"]
    """With last-chance, --stop-below waits until the nodes with energy left cannot cover as much
    even together. Default: first-miss."""
    connectivity: Literal["ignore", "living", "active"]
    """End the lifetime when the living, or the active, nodes first disconnect. The paper ends it at
    a disconnection, without saying of which nodes. Default: ignore."""


class PlanKeywords(TypedDict, total=False):
    """The parameters that `plan` reads, under both of their names."""

    nodes: int
    """Number of nodes to generate. Default: 200."""
    deployment: str | PathLike[str] | None
    """File of nodes: a table or workbook with x and y, or lat and lon; a GIS file; JSON; or another
    simulator's file. By default they are generated."""
    placement: Literal["uniform", "jittered-grid"]
    """How generated nodes are placed. Default: uniform."""
    min_energy: float | str
    """Least initial energy. Unit: J. Default: 500."""
    min_energy_j: float | str
    """Least initial energy. Unit: J. Default: 500."""
    max_energy: float | str
    """Greatest initial energy. Unit: J. Default: 700."""
    max_energy_j: float | str
    """Greatest initial energy. Unit: J. Default: 700."""
    seed: int
    """Fixes the network and every other random draw. Default: 0."""
    columns: str | None
    """Which of the deployment's columns are which, as in id=Plot,x=E,y=N."""
    sensing_range: float | str
    """Sensing range Rs. Unit: m. Default: 5."""
    sensing_range_m: float | str
    """Sensing range Rs. Unit: m. Default: 5."""
    sensing_spread: float | str
    """Unequal sensors: each range is uniform in Rs plus or minus this. Unit: m. Default: 0."""
    sensing_spread_m: float | str
    """Unequal sensors: each range is uniform in Rs plus or minus this. Unit: m. Default: 0."""
    outline: str | PathLike[str] | None
    """File of polygons whose inside must be covered: GeoJSON, KML, a shapefile or WKT. Or reach,
    for the part of the field that is within some node's range."""
    targets: str | PathLike[str] | None
    """File of points to cover in place of the grid, read like a deployment."""
    field: Sequence[float | str] | str | None
    """WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline. Unit:
    m."""
    field_m: Sequence[float | str] | str | None
    """WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline. Unit:
    m."""
    grid_step: float | str | None
    """Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m. Unit:
    m."""
    grid_step_m: float | str | None
    """Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m. Unit:
    m."""
    projection: str | None
    """The plane for a deployment in latitude and longitude, as an EPSG code or PROJ string. By
    default an equidistant one around the nodes."""
    target_coverage: float | str
    """The coverage whose lifetime is the headline, and that plans and our protocols hold. Unit: %.
    Default: 95."""
    target_coverage_pct: float | str
    """The coverage whose lifetime is the headline, and that plans and our protocols hold. Unit: %.
    Default: 95."""
    level: int
    """Coverage level l. Default: 1."""
    battery: float | str | None
    """A full battery, as in 2400mAh: for each node that the deployment gives none, and the base of
    per cent. By default batteries are drawn at random. Unit: J."""
    battery_j: float | str | None
    """A full battery, as in 2400mAh: for each node that the deployment gives none, and the base of
    per cent. By default batteries are drawn at random. Unit: J."""
    voltage: float | str | None
    """The battery's voltage, which turns mAh and mA into J and W. Unit: V."""
    voltage_v: float | str | None
    """The battery's voltage, which turns mAh and mA into J and W. Unit: V."""
    start_energy: Literal["initial", "left"]
    """Which batteries to take from a deployment that is a run record. Default: initial."""
    threshold: float | str
    """E_th: a node with less takes no part in a period. Unit: J. Default: 36."""
    threshold_j: float | str
    """E_th: a node with less takes no part in a period. Unit: J. Default: 36."""
    period_length: float | str
    """Length of a period. Unit: s. Default: 3600."""
    period_s: float | str
    """Length of a period. Unit: s. Default: 3600."""
    active_power: float | str
    """Power while sensing. Unit: mW. Default: 9.72."""
    active_mw: float | str
    """Power while sensing. Unit: mW. Default: 9.72."""
    sleep_power: float | str
    """Power while asleep. Unit: mW. Default: 0.02."""
    sleep_mw: float | str
    """Power while asleep. Unit: mW. Default: 0.02."""
    expect_failures: float | str
    """The probability that an active node fails in a period. A plan keeps slack for it, and peco-
    coop and peco-plan start from it. Default: 0."""
    radio_range: float | str | None
    """Radio range Rc. By default twice the largest sensing range. Unit: m."""
    radio_range_m: float | str | None
    """Radio range Rc. By default twice the largest sensing range. Unit: m."""
    links: str | PathLike[str] | None
    """File of measured delivery between nodes, in place of the radio's disc. Not on inet."""
    min_link: float
    """The delivery that a measured link needs both ways, on the ideal channel and in a plan.
    Default: 0.8."""
    sink: Sequence[float] | str | None
    """X,Y, centre or node:ID: a fixed sink, which readings must reach. By default they are taken as
    collected."""
    periods: int | str
    """Stop after this many periods; 0 runs until no node is alive. Default: 0."""
    max_blind: int | None
    """No point within some node's range may go uncovered for more periods in a row."""
    start: str | date | None
    """When the first period begins, in ISO 8601, as in 2027-03-01T06:00+01:00."""
    shifts: str | PathLike[str] | None
    """Save each node's dated shifts in this CSV file. It needs a start."""


class PlaceKeywords(PlanKeywords, total=False):
    """The parameters that `place` reads, under both of their names."""

    add: int | None
    """Add this many nodes, where they lengthen the plan most."""
    new: int | None
    """Design a network of this many nodes, from none."""
    recharge: int | None
    """Choose this many nodes to get a full battery."""
    lifetime: int | str | None
    """Add as few nodes as reach this life, in periods or as in 180d."""
    sites: str | PathLike[str] | None
    """File of the places where a new node may stand. By default anywhere on the ground."""
    spacing: float | str | None
    """The least distance from a new node to any other. By default Rs/10, or 0 with sites. Unit:
    m."""
    spacing_m: float | str | None
    """The least distance from a new node to any other. By default Rs/10, or 0 with sites. Unit:
    m."""
