"""What only `plan` and `place` read."""

from typing import Annotated

from annotated_types import Interval

from peco_bridge import limits
from peco_bridge.parameters.kinds import Count, Offset, Periods
from peco_bridge.parameters.table import OPTION, Group, parameter


# fmt: off
class Planning(Group, section="The plan"):
    """What a plan must also do, and its dates."""

    max_blind: Periods | None = parameter(None, OPTION,
        "No point within some node's range may go uncovered for more periods in a row.",
        common_in=("plan",))
    start: str | None = parameter(None, OPTION,
        "When the first period begins, in ISO 8601, as in 2027-03-01T06:00+01:00.", metavar="TIME",
        accepts="str | date | None")
    shifts: str | None = parameter(None, OPTION,
        "Save each node's dated shifts in this CSV file. It needs a start.", file="output")


class Question(Group, section="Placing"):
    """What `place` is asked. Exactly one is given."""

    add: Count | None = parameter(None, OPTION,
        "Add this many nodes, where they lengthen the plan most.", common_in=("place",))
    new: Count | None = parameter(None, OPTION,
        "Design a network of this many nodes, from none.", common_in=("place",))
    recharge: Count | None = parameter(None, OPTION,
        "Choose this many nodes to get a full battery.", common_in=("place",))
    lifetime: Annotated[int, Interval(ge=1, le=limits.PERIODS)] | None = parameter(None, OPTION,
        "Add as few nodes as reach this life, in periods or as in 180d.", given_in="s",
        common_in=("place",))


class Siting(Group, section="Placing"):
    """Where a new node may stand."""

    sites: str | None = parameter(None, OPTION,
        "File of the places where a new node may stand. By default anywhere on the ground.",
        file="input", common_in=("place",))
    spacing_m: Offset | None = parameter(None, OPTION,
        "The least distance from a new node to any other. By default Rs/10, or 0 with sites.", "m")
