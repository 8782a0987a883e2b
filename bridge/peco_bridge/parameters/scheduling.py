"""The groups that only some protocols read. Each row in `protocols.py` names its own."""

from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Interval

from peco_bridge import defaults, limits
from peco_bridge.parameters.kinds import Amount, Bits, Coordinate, Count, Duration, Tries, Weight
from peco_bridge.parameters.table import ASSUMED, OPTION, PAPER, RELATED, Group, Need, parameter

# The random part of DESK's wait is uniform below this share of its window.
DESK_DELAY_SHARES = {"short-delay": 0.001, "long-delay": 1.0}


@dataclass(frozen=True)
class WeightZone:
    """A rectangle in which PeCO's intervals have their own weights."""

    x_min: Coordinate
    y_min: Coordinate
    x_max: Coordinate
    y_max: Coordinate
    alpha: Weight
    beta: Weight


# fmt: off
class OwnParameters(Group, section="Protocols"):
    """What a node program or a user's scheduler declares itself."""

    params: dict[str, bool | int | float | str] | None = parameter(None, OPTION,
        "A parameter that the protocol declares itself, as NAME=VALUE. It may be repeated.",
        metavar="NAME=VALUE", is_table=True, common_in=("run",),
        accepts="Mapping[str, bool | float | str] | Sequence[str] | str | None")


class Weights(Group, section="Protocols"):
    """The objective of PeCO's integer program."""

    alpha: Weight = parameter(defaults.ALPHA, PAPER, "Weight of undercoverage.", ned="alpha",
        common_in=("schedule",))
    beta: Weight = parameter(defaults.BETA, RELATED, "Weight of overcoverage.", ned="beta",
        common_in=("schedule",))
    zones: tuple[WeightZone, ...] = parameter((), OPTION,
        "Rectangles with their own alpha and beta.", ned_parts="zones", has_flag=False)
    weighting: defaults.Weighting = parameter(defaults.WEIGHTING, PAPER,
        "Whether each interval has a weight, or each different set of sensors.", ned="weighting")


class Perimeters(Group, section="Protocols"):
    """The arcs from which coverage intervals are made."""

    arc_border: defaults.ArcBorder = parameter(defaults.ARC_BORDER, PAPER,
        "Where PeCO cuts its arcs off.", ned="arcBorder", common_in=("intervals",))


class Dilco(Group, section="Protocols"):
    """The points that DiLCO covers."""

    primary_points: Literal[5, 13] = parameter(defaults.PRIMARY_POINTS, RELATED,
        "DiLCO's primary points for each sensor.", ned="primaryPoints")


class Slack(Group, section="Protocols"):
    """Spare coverage against failures."""

    expect_failures: Annotated[float, Interval(ge=0, le=0.5)] = parameter(0.0, OPTION,
        "The probability that an active node fails in a period. A plan keeps slack for it, and "
        "peco-coop and peco-plan start from it.", ned="expectFailures", given_in="%")


class Turns(Group, section="Protocols"):
    """The turns that peco-coop's leaders take."""

    coop_sweeps: Tries = parameter(3, OPTION,
        "Times that each peco-coop leader decides in a period.", ned="coopSweeps")
    coop_reach: Annotated[int, Interval(ge=1, le=8)] = parameter(3, OPTION,
        "How many subregions away a peco-coop report travels.", ned="coopReach")
    coop_slot_s: Duration = parameter(5.0, OPTION,
        "Length of one peco-coop leader's turn.", "s", "coopSlot")


class Gaf(Group, section="Protocols"):
    """GAF's cells."""

    gaf_cell_factor: Annotated[float, Interval(ge=0.1, le=1.58)] = parameter(1.0, RELATED,
        "GAF's cells have sides of at most this times Rc/sqrt(5). Up to 1, a node reaches all of "
        "the cells beside its own; up to the limit of 1.58, all of its own.", ned="gafCellFactor")


class Desk(Group, section="Protocols"):
    """How long DESK's nodes wait."""

    desk_window_s: Duration = parameter(10.0, ASSUMED, "DESK's window W.", "s", "deskWindow")
    desk_reading: Literal["short-delay", "long-delay"] = parameter("short-delay", ASSUMED,
        "Whether the random part z of DESK's wait is below W/1000 and only breaks ties, or below "
        "W, which wakes about as many nodes as in the paper.", ned="deskReading")


class SavedPlan(Group, section="Protocols"):
    """The shifts that the nodes were given beforehand."""

    plan: str | None = parameter(None, OPTION,
        "A saved plan, CSV or JSON, for the nodes to follow.", ned_parts="planFile", file="input",
        common_in=("run",))


class Leaders(Group, section="Leaders and their time"):
    """The subregions, and what it costs their leaders to compute."""

    subregions: tuple[Count, Count] | None = parameter(None, ASSUMED,
        "COLUMNSxROWS. By default cells of about 12.5 x 6.25 m, which is 4x4 in a 50x25 field. "
        "Where Rs is outside 2.5 to 10 m, the cells are Rs/5 times as large.",
        ned_parts="subregionColumns, subregionRows", metavar="CxR", follows_sensing_range=True)
    computation_mw: Amount = parameter(26.83, RELATED,
        "Power while computing.", "mW", "computationPower")
    computation: Literal["modelled", "measured"] = parameter("modelled", ASSUMED,
        "A solve's time: a fixed function of the integer program's size, or the clock's.",
        ned="computation")
    time_factor: Amount = parameter(2944.2, PAPER,
        "How many times slower a mote computes than the service. The default is the ratio of the "
        "authors' laptop to their mote.", ned="timeFactor")


class ActiveSleep(Group, section="Leaders and their time"):
    """The packet that tells a node whether to sense."""

    active_sleep_bits: Bits = parameter(24, ASSUMED,
        "Size of one node's ActiveSleep, and of DESK's messages.", "b", "activeSleepLength")


class SolveLimit(Group, section="Leaders and their time"):
    """The real time that the service may take."""

    solve_limit_s: Annotated[float, Interval(ge=0, le=limits.SOLVE_TIME_S)] = parameter(
        defaults.SOLVE_LIMIT_S, OPTION,
        "Wall-clock limit of one solve, after which the best schedule found is used.", "s",
        "solveLimit", needs=(Need.TIME_TO_SOLVE,))


class ComputationCap(Group, section="Leaders and their time"):
    """The simulated time that a leader may take. Its default shrinks in a short period."""

    max_computation_s: Duration = parameter(300.0, ASSUMED,
        "Cap on the simulated time of one solve. It shrinks with the default deadline.", "s",
        "maxComputation")


class Deadline(Group, section="Leaders and their time"):
    """The time by which every node has its role. Its default shrinks in a short period."""

    deadline_s: Duration = parameter(360.0, ASSUMED,
        "A node with no decision this far into a period stays active. In a period of up to "
        "720 s, the default is a tenth of it.", "s", "deadline")
