"""What befalls a network during its life, and when that life ends."""

from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Interval

from peco_bridge.parameters.kinds import Amount, Count, Periods, Probability
from peco_bridge.parameters.table import ASSUMED, OPTION, Group, Need, parameter


@dataclass(frozen=True)
class Failure:
    """A node fails in a period: before or after the decision, or so many seconds into it."""

    node: str
    period: Count
    when: Literal["before", "after"] | Amount = "before"
    down_periods: Periods = 0


# fmt: off
class Failures(Group, section="Failures"):
    """Nodes that fail with energy left."""

    failures: tuple[Failure, ...] = parameter((), OPTION, "Scripted node failures.",
        ned_parts="failures", has_flag=False)
    failure_rate: Probability = parameter(0.0, OPTION,
        "Probability that a node fails, in each period.", ned="failureRate", given_in="%")
    failure_time: Literal["before", "after"] = parameter("before", OPTION,
        "Whether random failures strike before or after the decision.", ned="failureTime",
        needs=(Need.FAILURE_RATE,))
    down_periods: Periods = parameter(0, OPTION,
        "Periods until a randomly failed node is back; 0 means never.", ned="downPeriods",
        needs=(Need.FAILURE_RATE,))


class PeriodLimit(Group, section="End of the life"):
    """The most periods that are run or planned."""

    periods: Periods = parameter(0, OPTION,
        "Stop after this many periods; 0 runs until no node is alive.", ned="maxPeriods",
        given_in="s", common_in=("run", "campaign"), is_recorded=True)


class Ending(Group, section="End of the life"):
    """What else ends a run, or its lifetime."""

    stop_below_pct: Annotated[float, Interval(ge=0, le=100)] = parameter(0.0, OPTION,
        "Stop after the first period whose coverage is below this, to save time.", "%", "stopBelow",
        common_in=("campaign",))
    stop_at: Literal["first-miss", "last-chance"] = parameter("first-miss", OPTION,
        "With last-chance, --stop-below waits until the nodes with energy left cannot cover as "
        "much even together.", ned="stopAt", needs=(Need.STOP_BELOW,))
    connectivity: Literal["ignore", "living", "active"] = parameter("ignore", ASSUMED,
        "End the lifetime when the living, or the active, nodes first disconnect. The paper ends "
        "it at a disconnection, without saying of which nodes.", ned="connectivity")
