"""Who takes part in the contest, and under which conditions. docs/contest.md gives the reasons."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from peco_bridge.protocols import PROTOCOLS

TUNED_FILE = Path(__file__).with_name("tuned_rivals.json")  # scripts/tune_rivals.py writes it
TUNING_SEEDS = range(1000, 1008)
INET_NETWORKS = 5
RIVALS = [name for name, row in PROTOCOLS.items() if row.side == "rival"]
OURS = [name for name, row in PROTOCOLS.items() if row.side == "ours"]
BASELINES = {
    "random": "peco_bridge.schedulers.random_duty:schedule",
    "greedy": "peco_bridge.schedulers.greedy_energy:schedule",
}


class Condition(NamedTuple):
    level_pct: int  # the coverage whose lifetime is measured
    values: dict[str, Any]


_SINK = {"sink": "centre"}
_LOSS = _SINK | {"channel": "csma", "loss": 0.1}
_FAILURES = {"failure_rate": 0.02, "failure_time": "after", "down_periods": 10}
CONDITIONS = {
    "ideal": Condition(95, {}),
    "sink": Condition(95, _SINK),
    "loss": Condition(95, _LOSS),
    "loss-cc2420": Condition(95, _LOSS | {"radio_energy": "cc2420"}),
    "inet": Condition(95, _SINK | {"channel": "inet"}),
    "failures": Condition(95, _SINK | _FAILURES),
    "sink-50": Condition(50, _SINK),
}


def entrants(level_pct: int, failure_rate: float) -> dict[str, dict[str, Any]]:
    """Each entrant's parameters for holding a coverage. Only ours are told of the failures."""
    stored = json.loads(TUNED_FILE.read_text())
    tuned = {name: by_level[str(level_pct)] for name, by_level in stored.items()}
    found: dict[str, dict[str, Any]] = {}
    for name in RIVALS:
        found[name] = {"protocol": name}
        found[f"{name}-tuned"] = {"protocol": name, **tuned[name]}
    for name, protocol in BASELINES.items():
        found[name] = {"protocol": protocol, **tuned[name]}
    told = {"target_coverage_pct": level_pct, "expect_failures": min(failure_rate, 0.5)}
    return found | {name: {"protocol": name, **told} for name in OURS}
