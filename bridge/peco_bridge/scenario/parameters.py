"""The scenario: every group of parameters as one value, under flat names.

The commands' options, the scenario files, the keywords, the ini file for OMNeT++ and
docs/reference/parameters.md all follow from it. It is light, because --help reads it.
"""

import inspect
from typing import Annotated

from annotated_types import Interval

from peco_bridge import limits
from peco_bridge.parameters import planning, radio, running, scheduling, site
from peco_bridge.parameters.table import (
    OPTION,
    Group,
    Need,
    parameter,
    parameters_of,
)
from peco_bridge.protocols import PECO, PROTOCOLS, Protocol, protocol_named

OWN = "params."  # before the name of one of `params`, where it stands among the others


# fmt: off
class ProtocolChoice(Group, section="Protocols"):
    """Which protocol decides, and how far ahead."""

    protocol: str = parameter(PECO.name, OPTION,
        f"{', '.join(PROTOCOLS)}, an installed one, module:function or module:Class.",
        ned="protocol", metavar="NAME", common_in=("run", "campaign", "schedule"),
        accepts="str | Callable[..., Any]")
    is_program: bool = parameter(False, OPTION,
        "Whether the protocol is a node program. It is found out, and need not be given.",
        ned="isProgram", has_flag=False, needs=(Need.NODE_PROGRAM,))
    horizon: Annotated[int, Interval(ge=1, le=limits.HORIZON)] = parameter(1, OPTION,
        "Periods that one decision schedules.", ned="horizon")


# The help and the manual give the groups in this order.
class Scenario(
    site.NodeSource, site.Sensors, site.Ground, site.Goal, site.Energy,
    ProtocolChoice, scheduling.OwnParameters, scheduling.Weights, scheduling.Perimeters,
    scheduling.Dilco, scheduling.Slack, scheduling.Turns, scheduling.Gaf, scheduling.Desk,
    scheduling.SavedPlan, scheduling.Leaders, scheduling.ActiveSleep, scheduling.SolveLimit,
    scheduling.ComputationCap, scheduling.Deadline,
    radio.Channel, radio.RadioCosts, radio.RadioRange, radio.Links, radio.Collection,
    running.Failures, running.PeriodLimit, running.Ending,
    planning.Planning, planning.Question, planning.Siting,
):
    # fmt: on
    """All that determines a run or a plan. It is the `scenario` of a record and of a node program.

    Each parameter is an attribute. Within the package, `scenario.loading.make_scenario` builds
    a scenario and checks it.

    Examples:
        >>> scenario = peco_bridge.run(protocol="gaf", periods=1, peer="mock").scenario
        >>> scenario.sensing_range_m, scenario.radio_range_m
        (5.0, 10.0)
    """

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
    def starts_without_nodes(self) -> bool:
        """Whether `place` designs a network from nothing, and does not add to one."""
        has_no_nodes = self.nodes == Scenario.nodes and not self.deployment
        return bool(self.new or (self.lifetime and has_no_nodes and (self.outline or self.targets)))


GROUPS = Scenario.__bases__
PARAMETERS = parameters_of(*GROUPS)
Scenario.__doc__ = f"{inspect.getdoc(Scenario)}\n\nAttributes:\n" + "".join(
    f"    {name}: {about.description}\n" for name, about in PARAMETERS.items()
)
FILES = [name for name, about in PARAMETERS.items() if about.file == "input"]


def is_a_file(name: str, value: object) -> bool:
    return isinstance(value, str) and (name, value) != ("outline", site.REACH)


def flag_name(name: str) -> str:
    """The flag of a parameter, or the name of one that a protocol declares itself."""
    return name.removeprefix(OWN) if name.startswith(OWN) else PARAMETERS[name].flag
