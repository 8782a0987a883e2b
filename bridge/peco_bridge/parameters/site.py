"""The nodes, the ground that they must cover, and their energy."""

from typing import Annotated, Literal

from annotated_types import Interval

from peco_bridge import defaults, limits
from peco_bridge.parameters.kinds import Amount, Joules, Length, Offset
from peco_bridge.parameters.table import OPTION, PAPER, RELATED, Group, Need, parameter

LONGEST_PERIOD_S = 31 * 86_400
REACH = "reach"  # in place of an outline's file


# fmt: off
class NodeSource(Group, section="Nodes"):
    """Where the nodes come from: a file, or random draws."""

    nodes: Annotated[int, Interval(ge=1, le=limits.NODES)] = parameter(200, PAPER,
        "Number of nodes to generate.", ned="numNodes", needs=(Need.NODES_TO_START_FROM,),
        common_in=("run", "campaign", "plan", "bound"), is_recorded=True)
    deployment: str | None = parameter(None, OPTION,
        "File of nodes: a table or workbook with x and y, or lat and lon; a GIS file; JSON; or "
        "another simulator's file. By default they are generated.", ned_parts="deploymentFile",
        file="input", common_in=("run", "campaign", "plan", "place", "bound"), is_site=True)
    placement: Literal["uniform", "jittered-grid"] = parameter("uniform", PAPER,
        "How generated nodes are placed.", ned="placement",
        needs=(Need.GENERATED_NODES, Need.NODES_TO_START_FROM), is_recorded=True)
    min_energy_j: Joules = parameter(500.0, PAPER, "Least initial energy.", "J", "minEnergy",
        needs=(Need.DRAWN_BATTERIES, Need.LEAST_BATTERY), is_recorded=True)
    max_energy_j: Joules = parameter(defaults.BATTERY_J, PAPER,
        "Greatest initial energy.", "J", "maxEnergy", needs=(Need.DRAWN_BATTERIES,),
        is_recorded=True)


class Sensors(Group, section="Nodes"):
    """What each node senses, and what its file or the random draws say of it."""

    seed: Annotated[int, Interval(ge=0, le=limits.SEED)] = parameter(0, OPTION,
        "Fixes the network and every other random draw.", ned_parts="seed-set",
        common_in=("run", "campaign", "bound"))
    columns: str | None = parameter(None, OPTION,
        "Which of the deployment's columns are which, as in id=Plot,x=E,y=N.", metavar="NAMES",
        needs=(Need.FILE_OF_NODES,), is_site=True, is_recorded=True)
    sensing_range_m: Length = parameter(defaults.SENSING_RANGE_M, RELATED,
        "Sensing range Rs.", "m", "sensingRange", needs=(Need.DRAWN_RANGES,), is_recorded=True,
        common_in=("run", "plan", "place", "bound", "schedule", "intervals"))
    sensing_spread_m: Offset = parameter(0.0, OPTION,
        "Unequal sensors: each range is uniform in Rs plus or minus this.", "m", "sensingSpread",
        needs=(Need.DRAWN_RANGES, Need.NODES_TO_START_FROM), is_recorded=True)


class Ground(Group, section="Ground"):
    """What must be covered, and the points at which that is judged."""

    outline: str | None = parameter(None, OPTION,
        "File of polygons whose inside must be covered: GeoJSON, KML, a shapefile or WKT. Or "
        "reach, for the part of the field that is within some node's range.",
        ned_parts="groundFile", file="input", metavar="FILE|reach", is_site=True, is_recorded=True,
        common_in=("run", "plan", "place", "bound"))
    targets: str | None = parameter(None, OPTION,
        "File of points to cover in place of the grid, read like a deployment.",
        ned_parts="groundFile", file="input", needs=(Need.PLANNING_FOR_TARGETS,),
        common_in=("plan",), is_site=True, is_recorded=True)
    field_m: tuple[Offset, Offset] | None = parameter(None, PAPER,
        "WIDTHxHEIGHT. By default 50x25, or the bounding box of a deployment and an outline.", "m",
        ned_parts="fieldMinX … fieldMaxY", metavar="WxH", is_site=True,
        accepts="Sequence[float | str] | str | None",
        common_in=("run", "bound", "schedule", "intervals"))
    grid_step_m: Length | None = parameter(None, PAPER,
        "Spacing of the coverage grid. By default 1 m, or Rs/5 where Rs is outside 2.5 to 10 m.",
        "m", "gridStep", needs=(Need.GRID,), follows_sensing_range=True)
    projection: str | None = parameter(None, OPTION,
        "The plane for a deployment in latitude and longitude, as an EPSG code or PROJ string. "
        "By default an equidistant one around the nodes.", metavar="CRS", needs=(Need.DEGREES,),
        is_site=True, is_recorded=True)


class Goal(Group, section="Ground"):
    """How well the ground must be covered."""

    target_coverage_pct: Annotated[float, Interval(gt=0, le=100)] = parameter(
        defaults.TARGET_COVERAGE_PCT, OPTION,
        "The coverage whose lifetime is the headline, and that plans and our protocols hold.", "%",
        "targetCoverage", common_in=("run", "plan", "place"))
    level: Annotated[int, Interval(ge=1, le=limits.LEVEL)] = parameter(defaults.LEVEL, PAPER,
        "Coverage level l.", ned="level", common_in=("schedule",))


class Energy(Group, section="Energy"):
    """A node's battery, and what a period of sensing or of sleep takes from it."""

    battery_j: Joules | None = parameter(None, OPTION,
        "A full battery, as in 2400mAh: for each node that the deployment gives none, and the "
        "base of per cent. By default batteries are drawn at random.", "J",
        needs=(Need.FULL_BATTERY,), common_in=("plan", "place", "bound"))
    voltage_v: Annotated[float, Interval(gt=0, le=1000)] | None = parameter(None, OPTION,
        "The battery's voltage, which turns mAh and mA into J and W.", "V",
        needs=(Need.CHARGE_OR_CURRENT,), common_in=("plan",))
    start_energy: Literal["initial", "left"] = parameter("initial", OPTION,
        "Which batteries to take from a deployment that is a run record.",
        needs=(Need.FILE_OF_NODES,), is_recorded=True)
    threshold_j: Joules = parameter(36.0, PAPER,
        "E_th: a node with less takes no part in a period.", "J", "threshold")
    period_s: Annotated[float, Interval(ge=1e-3, le=LONGEST_PERIOD_S)] = parameter(3600.0, PAPER,
        "Length of a period.", "s", "period", common_in=("plan",))
    active_mw: Amount = parameter(9.72, PAPER, "Power while sensing.", "mW", "activePower",
        common_in=("plan",))
    sleep_mw: Amount = parameter(0.02, RELATED, "Power while asleep.", "mW", "sleepPower")
