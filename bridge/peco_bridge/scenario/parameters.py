"""Every parameter of a run: its default, unit, limits, flag and NED name, each stated once.

The commands' options, the scenario files, the ini file for OMNeT++ and docs/reference/parameters.md
all follow from this table. It imports nothing heavy, because --help reads it.
"""

from dataclasses import dataclass, field, fields
from typing import Annotated, Literal, TypeVar

from annotated_types import Interval

from peco_bridge import defaults, limits
from peco_bridge.protocols import PECO, PROTOCOLS, Protocol, protocol_named

T = TypeVar("T")

Length = Annotated[float, Interval(ge=limits.SHORTEST_RANGE_M, le=limits.LENGTH_M)]
Offset = Annotated[float, Interval(ge=0, le=limits.LENGTH_M)]
Coordinate = Annotated[float, Interval(ge=-limits.LENGTH_M, le=limits.LENGTH_M)]
Energy = Annotated[float, Interval(ge=0, le=limits.ENERGY_J)]
Weight = Annotated[float, Interval(ge=0, le=limits.WEIGHT)]
Amount = Annotated[float, Interval(ge=0, le=1e6)]
Duration = Annotated[float, Interval(ge=1e-3, le=86_400)]
Probability = Annotated[float, Interval(ge=0, le=1)]
Count = Annotated[int, Interval(ge=1, le=1_000_000)]
Periods = Annotated[int, Interval(ge=0, le=limits.PERIODS)]
Bits = Annotated[int, Interval(ge=1, le=800)]
Tries = Annotated[int, Interval(ge=1, le=16)]

LONGEST_PERIOD_S = 31 * 86_400
PAPER, RELATED, ASSUMED, OPTION = "paper", "related work", "assumed", "option"
# The random part of DESK's wait is uniform below this share of its window.
DESK_DELAY_SHARES = {"short-delay": 0.001, "long-delay": 1.0}


@dataclass(frozen=True)
class Parameter:
    """What is known about a scenario field, besides its type and default."""

    help: str
    standing: str
    unit: str
    ned: str | None  # the parameter of the NED network that takes the value as it is


def _p(default: T, standing: str, help: str, unit: str = "", ned: str | None = None) -> T:
    return field(default=default, metadata={"about": Parameter(help, standing, unit, ned)})


@dataclass(frozen=True)
class WeightZone:
    """A rectangle in which PeCO's intervals have their own weights."""

    x_min: Coordinate
    y_min: Coordinate
    x_max: Coordinate
    y_max: Coordinate
    alpha: Weight
    beta: Weight


@dataclass(frozen=True)
class Failure:
    """A node fails in a period: before or after the decision, or so many seconds into it."""

    node: str
    period: Count
    when: Literal["before", "after"] | Amount = "before"
    down_periods: Periods = 0


# fmt: off
@dataclass(frozen=True)
class Scenario:
    """All that determines a run. Build one with `scenario.loading.make_scenario`, which checks."""

    protocol: str = _p(PECO.name, OPTION,
        f"{', '.join(PROTOCOLS)}, an installed one, module:function or module:Class.",
        ned="protocol")
    params: dict[str, bool | int | float | str] | None = field(default=None, hash=False, metadata={
        "about": Parameter(
            "A parameter that the protocol declares itself, as NAME=VALUE. It may be repeated.",
            OPTION, "", None)})
    is_program: bool = _p(False, OPTION,
        "Whether the protocol is a node program. It is found out, and need not be given.",
        ned="isProgram")
    nodes: Annotated[int, Interval(ge=1, le=limits.NODES)] = _p(200, PAPER,
        "Number of nodes to generate.", ned="numNodes")
    seed: Annotated[int, Interval(ge=0, le=limits.SEED)] = _p(0, OPTION,
        "Fixes the network and every other random draw.")
    deployment: str | None = _p(None, OPTION,
        "File of nodes: a table or workbook with x and y, or lat and lon; a GIS file; JSON; or "
        "another simulator's file. By default they are generated.")
    columns: str | None = _p(None, OPTION,
        "Which of the deployment's columns are which, as in id=Plot,x=E,y=N.")
    outline: str | None = _p(None, OPTION,
        "File of polygons whose inside must be covered: GeoJSON, KML, a shapefile or WKT. Or "
        "reach, for the part of the field that is within some node's range.")
    targets: str | None = _p(None, OPTION,
        "File of points to cover in place of the grid, read like a deployment.")
    placement: Literal["uniform", "jittered-grid"] = _p("uniform", PAPER,
        "How generated nodes are placed.", ned="placement")
    field_m: tuple[Offset, Offset] | None = _p(None, PAPER,
        "WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline.", "m")
    subregions: tuple[Count, Count] | None = _p(None, ASSUMED,
        "COLUMNSxROWS. By default cells of about 12.5 x 6.25 m, which is 4x4 in a 50x25 field. "
        "Where Rs is outside 2.5 to 10 m, the cells are Rs/5 times as large.")
    sensing_range_m: Length = _p(defaults.SENSING_RANGE_M, RELATED,
        "Sensing range Rs.", "m", "sensingRange")
    sensing_spread_m: Offset = _p(0.0, OPTION,
        "Unequal sensors: each range is uniform in Rs plus or minus this.", "m", "sensingSpread")
    radio_range_m: Length | None = _p(None, ASSUMED,
        "Radio range Rc. By default twice the largest sensing range.", "m", "radioRange")
    periods: Periods = _p(0, OPTION,
        "Stop after this many periods; 0 runs until no node is alive.", ned="maxPeriods")
    stop_below_pct: Annotated[float, Interval(ge=0, le=100)] = _p(0.0, OPTION,
        "Stop after the first period whose coverage is below this, to save time.", "%", "stopBelow")
    stop_at: Literal["first-miss", "last-chance"] = _p("first-miss", OPTION,
        "With last-chance, --stop-below waits until the nodes with energy left cannot cover as "
        "much even together.", ned="stopAt")

    level: Annotated[int, Interval(ge=1, le=limits.LEVEL)] = _p(defaults.LEVEL, PAPER,
        "Coverage level l.", ned="level")
    alpha: Weight = _p(defaults.ALPHA, PAPER, "Weight of undercoverage.", ned="alpha")
    beta: Weight = _p(defaults.BETA, RELATED, "Weight of overcoverage.", ned="beta")
    zones: tuple[WeightZone, ...] = _p((), OPTION,
        "Rectangles with their own alpha and beta.")
    arc_border: defaults.ArcBorder = _p(defaults.ARC_BORDER, PAPER,
        "Where PeCO cuts its arcs off.", ned="arcBorder")
    weighting: defaults.Weighting = _p(defaults.WEIGHTING, PAPER,
        "Whether each interval has a weight, or each different set of sensors.", ned="weighting")
    primary_points: Literal[5, 13] = _p(defaults.PRIMARY_POINTS, RELATED,
        "DiLCO's primary points for each sensor.", ned="primaryPoints")
    horizon: Annotated[int, Interval(ge=1, le=limits.HORIZON)] = _p(1, OPTION,
        "Periods that one decision schedules.", ned="horizon")
    target_coverage_pct: Annotated[float, Interval(gt=0, le=100)] = _p(
        defaults.TARGET_COVERAGE_PCT, OPTION,
        "The coverage whose lifetime is the headline, and that plans and our protocols hold.", "%",
        "targetCoverage")
    plan: str | None = _p(None, OPTION,
        "A saved plan, CSV or JSON, for the nodes to follow.")
    expect_failures: Annotated[float, Interval(ge=0, le=0.5)] = _p(0.0, OPTION,
        "The probability that an active node fails in a period. A plan keeps slack for it, and "
        "peco-coop and peco-plan start from it.", ned="expectFailures")
    coop_sweeps: Tries = _p(3, OPTION,
        "Times that each peco-coop leader decides in a period.", ned="coopSweeps")
    coop_reach: Annotated[int, Interval(ge=1, le=8)] = _p(3, OPTION,
        "How many subregions away a peco-coop report travels.", ned="coopReach")
    coop_slot_s: Duration = _p(5.0, OPTION,
        "Length of one peco-coop leader's turn.", "s", "coopSlot")
    gaf_cell_factor: Annotated[float, Interval(ge=0.1, le=1.58)] = _p(1.0, RELATED,
        "GAF's cells have sides of at most this times Rc/sqrt(5). Up to 1, a node reaches all of "
        "the cells beside its own; up to the limit of 1.58, all of its own.", ned="gafCellFactor")
    desk_window_s: Duration = _p(10.0, ASSUMED, "DESK's window W.", "s", "deskWindow")
    desk_reading: Literal["short-delay", "long-delay"] = _p("short-delay", ASSUMED,
        "Whether the random part z of DESK's wait is below W/1000 and only breaks ties, or below "
        "W, which wakes about as many nodes as in the paper.", ned="deskReading")
    solve_limit_s: Annotated[float, Interval(ge=0, le=limits.SOLVE_TIME_S)] = _p(
        defaults.SOLVE_LIMIT_S, OPTION,
        "Wall-clock limit of one solve, after which the best schedule found is used.", "s",
        "solveLimit")

    battery_j: Energy | None = _p(None, OPTION,
        "A full battery, as in 2400mAh: for each node that the deployment gives none, and the "
        "base of per cent. By default batteries are drawn at random.", "J")
    voltage_v: Annotated[float, Interval(gt=0, le=1000)] | None = _p(None, OPTION,
        "The battery's voltage, which turns mAh and mA into J and W.", "V")
    start_energy: Literal["initial", "left"] = _p("initial", OPTION,
        "Which batteries to take from a deployment that is a run record.")
    min_energy_j: Energy = _p(500.0, PAPER, "Least initial energy.", "J", "minEnergy")
    max_energy_j: Energy = _p(defaults.BATTERY_J, PAPER,
        "Greatest initial energy.", "J", "maxEnergy")
    threshold_j: Energy = _p(36.0, PAPER,
        "E_th: a node with less takes no part in a period.", "J", "threshold")
    period_s: Annotated[float, Interval(ge=1e-3, le=LONGEST_PERIOD_S)] = _p(3600.0, PAPER,
        "Length of a period.", "s", "period")
    active_mw: Amount = _p(9.72, PAPER, "Power while sensing.", "mW", "activePower")
    listening_mw: Amount = _p(20.05, RELATED, "Power while listening.", "mW", "listeningPower")
    computation_mw: Amount = _p(26.83, RELATED, "Power while computing.", "mW", "computationPower")
    sleep_mw: Amount = _p(0.02, RELATED, "Power while asleep.", "mW", "sleepPower")
    bit_energy_mj: Amount = _p(0.2575, ASSUMED,
        "Energy to send or receive one bit.", "mJ", "bitEnergy")
    info_bits: Bits = _p(112, ASSUMED, "Size of an INFO packet.", "b", "infoLength")
    active_sleep_bits: Bits = _p(24, ASSUMED,
        "Size of one node's ActiveSleep, and of DESK's messages.", "b", "activeSleepLength")
    computation: Literal["modelled", "measured"] = _p("modelled", ASSUMED,
        "A solve's time: a fixed function of the program's size, or the clock's.",
        ned="computation")
    time_factor: Amount = _p(2944.2, PAPER,
        "How many times slower a mote computes than the service. The default is the ratio of the "
        "authors' laptop to their mote.", ned="timeFactor")
    max_computation_s: Duration = _p(300.0, ASSUMED,
        "Cap on the simulated time of one solve. It shrinks with the default deadline.", "s",
        "maxComputation")
    deadline_s: Duration = _p(360.0, ASSUMED,
        "A node with no decision this far into a period stays active. In a period of up to "
        "720 s, the default is a tenth of it.", "s", "deadline")

    channel: Literal["ideal", "csma", "inet"] = _p("ideal", ASSUMED,
        "The ideal channel, our IEEE 802.15.4 CSMA/CA (needs OMNeT++), or INET's (needs INET too).",
        ned="channelType")
    links: str | None = _p(None, OPTION,
        "File of measured delivery between nodes, in place of the radio's disc. Not on inet.")
    min_link: Annotated[float, Interval(gt=0, le=1)] = _p(0.8, ASSUMED,
        "The delivery that a measured link needs both ways, on the ideal channel and in a plan.",
        ned="minLink")
    loss: Probability = _p(0.0, OPTION,
        "Probability that a receiver loses a frame (csma and inet).", ned="loss")
    shadowing_db: Annotated[float, Interval(ge=0, le=20)] = _p(0.0, OPTION,
        "Standard deviation of log-normal shadowing (inet only).", "dB", "shadowing")
    radio_energy: Literal["per-bit", "cc2420"] = _p("per-bit", PAPER,
        "Charge for each bit, or by a CC2420 radio's state (csma and inet).", ned="radioEnergy")
    tries: Tries = _p(3, ASSUMED,
        "How often a packet is sent at most (csma and inet).", ned="tries")

    sink: tuple[Coordinate, Coordinate] | str | None = _p(None, OPTION,
        "X,Y, centre or node:ID: a fixed sink, which readings must reach. By default they are "
        "taken as collected.")
    reading_bits: Bits = _p(32, ASSUMED, "Size of a reading.", "b", "readingLength")
    readings: Literal["merged", "forwarded"] = _p("merged", OPTION,
        "Whether a relay merges readings into the size of one, or forwards each.", ned="readings")
    collection_window_s: Duration = _p(5.0, ASSUMED,
        "How long the active nodes' radios are on to reach the sink.", "s", "collectionWindow")

    failures: tuple[Failure, ...] = _p((), OPTION, "Scripted node failures.")
    failure_rate: Probability = _p(0.0, OPTION,
        "Probability that a node fails, in each period.", ned="failureRate")
    failure_time: Literal["before", "after"] = _p("before", OPTION,
        "Whether random failures strike before or after the decision.", ned="failureTime")
    down_periods: Periods = _p(0, OPTION,
        "Periods until a randomly failed node is back; 0 means never.", ned="downPeriods")

    grid_step_m: Length | None = _p(None, PAPER,
        "Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m.",
        "m", "gridStep")
    connectivity: Literal["ignore", "living", "active"] = _p("ignore", ASSUMED,
        "End the lifetime when the living, or the active, nodes first disconnect. The paper ends "
        "it at a disconnection, without saying of which nodes.",
        ned="connectivity")
    projection: str | None = _p(None, OPTION,
        "The plane for a deployment in latitude and longitude, as an EPSG code or PROJ string. "
        "By default an equidistant one around the nodes.")

    max_blind: Periods | None = _p(None, OPTION,
        "No point within some node's range may go uncovered for more periods in a row.")
    start: str | None = _p(None, OPTION,
        "When the first period begins, in ISO 8601, as in 2027-03-01T06:00+01:00.")
    shifts: str | None = _p(None, OPTION,
        "Save each node's dated shifts in this CSV file. It needs a start.")

    add: Count | None = _p(None, OPTION, "Add this many nodes, where they lengthen the plan most.")
    new: Count | None = _p(None, OPTION, "Design a network of this many nodes, from none.")
    recharge: Count | None = _p(None, OPTION, "Choose this many nodes to get a full battery.")
    lifetime: Annotated[int, Interval(ge=1, le=limits.PERIODS)] | None = _p(None, OPTION,
        "Add as few nodes as reach this life, in periods or as in 180d.")
    sites: str | None = _p(None, OPTION,
        "File of the places where a new node may stand. By default anywhere on the ground.")
    spacing_m: Offset | None = _p(None, OPTION,
        "The least distance from a new node to any other. By default Rs/10, or 0 with sites.", "m")

    @property
    def files(self) -> dict[str, str]:
        """The files that it reads, by parameter."""
        paths = {name: getattr(self, name) for name in FILES}
        return {name: path for name, path in paths.items() if is_a_file(name, path)}

    @property
    def traits(self) -> Protocol:
        """Its protocol's row in the table."""
        return protocol_named(self.protocol, self.is_program)

    @property
    def roll_call_s(self) -> float:
        """How long peco-plan's nodes have to report. All do, not only the active ones."""
        return 2 * self.collection_window_s

    @property
    def orders_s(self) -> float:
        """How long peco-plan's nodes listen for the sink's orders."""
        return self.collection_window_s / 5
# fmt: on


PARAMETERS: dict[str, Parameter] = {f.name: f.metadata["about"] for f in fields(Scenario)}
FILE_ONLY = ("zones", "failures", "is_program")
OWN = "params."  # before the name of one of `params`, where it stands among the others
FILES = ("deployment", "outline", "targets", "plan", "sites", "links")
PLANNING = ("max_blind", "start", "shifts")  # no run reads these
PLACING = ("add", "new", "recharge", "lifetime", "sites", "spacing_m")  # nor does a plan
AT_NODE = "node:"  # before the id of the node whose place the sink takes
REACH = "reach"  # in place of an outline's file


def is_a_file(name: str, value: object) -> bool:
    return isinstance(value, str) and (name, value) != ("outline", REACH)


def flag_name(name: str) -> str:
    """A parameter's name on the command line: without its unit, and with hyphens."""
    if name == "params" or name.startswith(OWN):
        return name.removeprefix(OWN) if name != "params" else "param"
    unit = PARAMETERS[name].unit
    if unit in ("m", "s", "J", "mW", "mJ", "%", "dB", "V"):
        name = name.rpartition("_")[0] + "_power" * (unit == "mW")
    # --period would be one letter from --periods.
    return "period-length" if name == "period" else name.replace("_", "-")
