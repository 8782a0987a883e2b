"""Coverage scheduling in wireless sensor networks."""

# The names are imported on first use, so that the command starts without NumPy or GLPK.

import importlib
from typing import TYPE_CHECKING, Any

from peco_bridge.errors import InputError, PecoError
from peco_bridge.version import __version__

if TYPE_CHECKING:
    from peco_bridge.api.campaigns import CampaignResults, campaign, report
    from peco_bridge.api.placing import Placement, place
    from peco_bridge.api.planning import LifePlan, longest_plan, plan
    from peco_bridge.api.run_record import RunRecord
    from peco_bridge.api.simulating import load, plot, run, schedule
    from peco_bridge.planning.task import Plan
    from peco_bridge.programs.fields import Fields
    from peco_bridge.programs.node import NodeProgram
    from peco_bridge.reports.report import Report
    from peco_bridge.schedulers.problem import Problem, Schedule

__all__ = [
    "CampaignResults",
    "Fields",
    "InputError",
    "LifePlan",
    "NodeProgram",
    "PecoError",
    "Placement",
    "Plan",
    "Problem",
    "Report",
    "RunRecord",
    "Schedule",
    "__version__",
    "campaign",
    "load",
    "longest_plan",
    "place",
    "plan",
    "plot",
    "report",
    "run",
    "schedule",
]

_HOMES = {
    "Fields": "programs.fields",
    "NodeProgram": "programs.node",
    "LifePlan": "api.planning",
    "Placement": "api.placing",
    "place": "api.placing",
    "Plan": "planning.task",
    "Problem": "schedulers.problem",
    "Schedule": "schedulers.problem",
    "RunRecord": "api.run_record",
    "longest_plan": "api.planning",
    "plan": "api.planning",
    "CampaignResults": "api.campaigns",
    "campaign": "api.campaigns",
    "report": "api.campaigns",
    "Report": "reports.report",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'peco_bridge' has no attribute {name!r}")
    home = _HOMES.get(name, "api.simulating")
    return getattr(importlib.import_module(f"peco_bridge.{home}"), name)


def __dir__() -> list[str]:
    return __all__
