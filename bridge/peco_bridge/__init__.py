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

_MODULES = {
    "api.campaigns": ("CampaignResults", "campaign", "report"),
    "api.placing": ("Placement", "place"),
    "api.planning": ("LifePlan", "longest_plan", "plan"),
    "api.run_record": ("RunRecord",),
    "api.simulating": ("load", "plot", "run", "schedule"),
    "planning.task": ("Plan",),
    "programs.fields": ("Fields",),
    "programs.node": ("NodeProgram",),
    "reports.report": ("Report",),
    "schedulers.problem": ("Problem", "Schedule"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"peco_bridge.{module}"), name)
    raise AttributeError(f"module 'peco_bridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
