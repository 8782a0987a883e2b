"""The table of protocols: all that the rest of the package knows of one is in its row.

The model has its twin in contract/ProtocolTable.cc. Code is named here, and imported only when it
is run, because --help reads the table.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from peco_bridge.parameters import scheduling
from peco_bridge.parameters.table import Reader, parameters_of

# Whether a Scenario suits a protocol, and what to say if it does not.
Rule = tuple[Callable[[Any], bool], str]


@dataclass(frozen=True)
class Protocol(Reader):
    """A row. It reads its own groups of parameters, and those that no row names.

    The defaults are those of a protocol in which each node decides for itself.
    """

    name: str
    label: str  # in figures and tables
    mock: str  # the class in `peers.mock` that runs it, as module:Class
    module: str  # the NED module that runs it
    scheduler: str = ""  # what its leaders ask the service for, as module:function
    program: str = ""  # or what its nodes run there, as module:Class
    side: Literal["rival", "ours", "neither"] = "rival"  # in the contest
    plans_at_sink: bool = False  # then there is a sink, at the centre by default
    takes_turns: bool = False  # its leaders solve in slots, while the last active nodes sense on
    compiles: bool = False  # a worker's first answer may have to wait for Numba
    takes_level: bool = False
    takes_targets: bool = False  # if not, it is only scored on them
    why_no_horizon: str = "decides anew in every period, so its horizon must be 1"
    listens_on_ideal: bool = True  # if not, it has decided before any time has passed
    rules: tuple[Rule, ...] = ()
    tuning: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # values of its `params`

    @property
    def has_leaders(self) -> bool:
        return bool(self.scheduler)

    @property
    def asks_service(self) -> bool:
        return self.has_leaders or self.plans_at_sink or bool(self.program)

    def reads(self, option: str) -> bool:
        return option in self.parameters or option not in PARTICULAR_OPTIONS


_LEADING = (scheduling.Leaders, scheduling.ActiveSleep, scheduling.Deadline, scheduling.SolveLimit)
_SOLVING = (*_LEADING, scheduling.ComputationCap)

# fmt: off
PECO = Protocol(
    "peco", "PeCO", "leaders:LeaderProtocol", "LeaderProtocol", "peco_bridge.schedulers.peco:peco",
    groups=(scheduling.Weights, scheduling.Perimeters, *_SOLVING), takes_level=True,
    why_no_horizon="")
DILCO = replace(
    PECO, name="dilco", label="DiLCO", scheduler="peco_bridge.schedulers.dilco:dilco",
    groups=(scheduling.Dilco, *_SOLVING))
GAF = Protocol(
    "gaf", "GAF", "gaf:Gaf", "Gaf", groups=(scheduling.Gaf,), listens_on_ideal=False)
DESK = Protocol(
    "desk", "DESK", "desk:Desk", "Desk",
    groups=(scheduling.Desk, scheduling.ActiveSleep),
    side_effects={"subregions": "the order in which nodes draw their delays"},
    rules=(
        (lambda s: s.desk_window_s + 1 < s.deadline_s,
         "desk_window_s must end at least 1 s before deadline_s"),
        (lambda s: s.desk_reading != "long-delay" or 2 * s.desk_window_s + 1 < s.deadline_s,
         "with long-delay, twice desk_window_s must end at least 1 s before deadline_s")))
PECO_COOP = Protocol(
    "peco-coop", "peco-coop", "cooperation:CoopProtocol", "CoopProtocol",
    "peco_bridge.schedulers.coop:peco_coop",
    groups=(scheduling.Slack, scheduling.Turns, *_LEADING),
    side="ours", takes_turns=True, compiles=True, takes_targets=True, listens_on_ideal=False,
    rules=(
        (lambda s: s.coop_sweeps * (s.coop_reach + 1) ** 2 * s.coop_slot_s < s.deadline_s,
         "coop_sweeps x (coop_reach + 1)² x coop_slot_s must be less than deadline_s"),))
PECO_PLAN = Protocol(
    "peco-plan", "peco-plan", "central:CentralProtocol", "PlanFollower",
    groups=(scheduling.Slack, scheduling.SolveLimit), side="ours", plans_at_sink=True,
    compiles=True, takes_level=True, takes_targets=True,
    why_no_horizon="plans the whole life, so it takes no horizon",
    rules=(
        (lambda s: s.roll_call_s + s.orders_s < s.deadline_s,
         "2.2 times collection_window_s must be less than deadline_s"),))
SAVED_PLAN = Protocol(
    "saved-plan", "Saved plan", "saved_plan:SavedPlan", "SavedPlan",
    groups=(scheduling.SavedPlan,), side="neither", takes_level=True, takes_targets=True,
    listens_on_ideal=False,
    side_effects={"links": "whether the nodes are connected"},
    why_no_horizon="follows a plan of the whole life, so it takes no horizon",
    rules=((lambda s: s.plan is not None, "saved-plan needs --plan FILE"),))
# A node program is sent all the settings, and may use any. The model needs no row for one.
_PROGRAM = Protocol(
    "", "", "program:Programs", "ProgramProtocol", takes_level=True, takes_targets=True,
    groups=(scheduling.OwnParameters, scheduling.Deadline, scheduling.SolveLimit, scheduling.Slack))


def _built_in(name: str, label: str, **tuning: tuple[float, ...]) -> Protocol:
    """The class in `programs` that has this name, in a file of that name."""
    return replace(
        _PROGRAM, name=name, label=label, program=f"peco_bridge.programs.{name}:{name.title()}",
        groups=(scheduling.OwnParameters,), takes_level=False, takes_targets=False, tuning=tuning)


_PROGRAMS = (
    _built_in("peas", "PEAS", probing_range=(0.7, 0.9, 1.1, 1.4, 1.7, 2)),
    _built_in("ogdc", "OGDC", stretch=(1.05, 1.1, 1.15, 1.3, 1.6, 2)),
    _built_in("ccp", "CCP", stretch=(1.05, 1.1, 1.15, 1.3, 1.6, 2)),
    _built_in("tian", "Tian", stretch=(1.2, 1.4, 1.6, 1.8, 2.1, 2.5)),
)
# fmt: on

PROTOCOLS = {
    row.name: row for row in (PECO, DILCO, GAF, DESK, *_PROGRAMS, PECO_COOP, PECO_PLAN, SAVED_PLAN)
}
PARTICULAR_OPTIONS = parameters_of(*(each for row in PROTOCOLS.values() for each in row.groups))
# A scheduler of a user's own runs as PeCO's does. It is sent all the settings, and may use any.
_PLUG_IN = replace(
    PECO,
    groups=(*PECO.groups, scheduling.Dilco, scheduling.Slack, scheduling.OwnParameters),
    takes_targets=True,
)


def protocol_named(name: str, is_program: bool = False) -> Protocol:
    """Any name that the table lacks is a user's own node program, or scheduler."""
    if is_program and name not in PROTOCOLS:
        return replace(_PROGRAM, name=name, label=name, program=name)
    return PROTOCOLS.get(name) or replace(_PLUG_IN, name=name, label=name, scheduler=name)
