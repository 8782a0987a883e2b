"""The groups that each command reads. Its flags, keywords, warnings and docs follow from these."""

from dataclasses import dataclass

from peco_bridge.parameters import planning, radio, running, scheduling, site
from peco_bridge.parameters.table import Reader
from peco_bridge.scenario.parameters import GROUPS, ProtocolChoice


@dataclass(frozen=True)
class Command(Reader):
    name: str
    noun: str  # what it makes, as in "a plan without --sink"

    @property
    def has_protocol(self) -> bool:
        """Then it reads only those of the protocols' groups that the chosen one does."""
        return ProtocolChoice in self.groups


_SITE = (site.Sensors, site.Ground, site.Energy)
_PLACING = (planning.Question, planning.Siting)
_SHIFT_COST, _HORIZON = "the least that a shift can cost", "the energy that a horizon sets aside"

# fmt: off
RUN = Command("run", "a run",
    groups=tuple(each for each in GROUPS if each not in (planning.Planning, *_PLACING)))
PLAN = Command("plan", "a plan",
    groups=(site.NodeSource, *_SITE, site.Goal, scheduling.Slack, radio.RadioRange, radio.Links,
        running.PeriodLimit, planning.Planning),
    side_effects={scheduling.SavedPlan: "its nodes and its length"})
PLACE = Command("place", "a plan", groups=(*PLAN.groups, *_PLACING), side_effects=PLAN.side_effects)
BOUND = Command("bound", "a bound",
    groups=(site.NodeSource, *_SITE, radio.Links),
    side_effects={
        **dict.fromkeys(
            (radio.RadioCosts, scheduling.Leaders, scheduling.Deadline, running.Failures),
            _SHIFT_COST),
        radio.Channel: "which measured links count", scheduling.SavedPlan: "its nodes"})
SCHEDULE = Command("schedule", "a decision",
    groups=(*_SITE, site.Goal, ProtocolChoice, scheduling.OwnParameters, scheduling.Weights,
        scheduling.Perimeters, scheduling.Dilco, scheduling.Slack, scheduling.SolveLimit),
    side_effects=dict.fromkeys(
        (radio.RadioCosts, scheduling.Leaders, scheduling.ActiveSleep, scheduling.ComputationCap),
        _HORIZON))
INTERVALS = Command("intervals", "a perimeter", groups=(*_SITE, scheduling.Perimeters))
# fmt: on

COMMANDS = (RUN, PLAN, PLACE, BOUND, SCHEDULE, INTERVALS)
