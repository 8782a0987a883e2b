"""Who takes part in the contest, and how. docs/explanation/contest.md gives the reasons."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from peco_bridge.protocols import PROTOCOLS

TUNED_FILE = Path(__file__).with_name("tuned_rivals.json")  # scripts/tune_rivals.py writes it
TUNING_SEEDS = range(1000, 1008)
SLOW_NETWORKS = 5  # on INET and on measured links
RIVALS = [name for name, row in PROTOCOLS.items() if row.side == "rival"]
OURS = [name for name, row in PROTOCOLS.items() if row.side == "ours"]
BASELINES = {
    "random": "peco_bridge.schedulers.random_duty:schedule",
    "greedy": "peco_bridge.schedulers.greedy_energy:schedule",
}


# Between and beyond a rival's default and its tuned values, so that each condition finds its own
# best. They are for 95 %.
_FURTHER: dict[str, dict[str, dict[str, Any]]] = {
    "peco": {"2": {"alpha": 2, "arc_border": "none"}},
    "dilco": {"3x2": {"subregions": "3x2"}, "5": {"primary_points": 5}},
    "ogdc": {"1.05": {"params.stretch": 1.05}, "1.1": {"params.stretch": 1.1}},
    "ccp": {"1.05": {"params.stretch": 1.05}},
}
_HIGHER_TARGETS_PCT = (97, 98, 99)  # of ours, for their curves of lifetime against coverage


class Condition(NamedTuple):
    level_pct: int  # the coverage whose lifetime is measured
    values: dict[str, Any]
    announces_failures: bool = False
    has_curves: bool = False


_SINK = {"sink": "centre"}
_LOSS = _SINK | {"channel": "csma", "loss": 0.1}
_FAILURES = _SINK | {"failure_rate": 0.02, "failure_time": "after", "down_periods": 10}
CONDITIONS = {
    "ideal": Condition(95, {}),
    "sink": Condition(95, _SINK, has_curves=True),
    "loss": Condition(95, _LOSS, has_curves=True),
    "loss-cc2420": Condition(95, _LOSS | {"radio_energy": "cc2420"}),
    "inet": Condition(95, _SINK | {"channel": "inet"}),
    "failures": Condition(95, _FAILURES, announces_failures=True),
    "unannounced": Condition(95, _FAILURES),
    "sink-50": Condition(50, _SINK),
    "links": Condition(95, _SINK | {"channel": "csma"}),
}


def entrants(condition: Condition, failure_rate: float) -> dict[str, dict[str, Any]]:
    """Each entrant's parameters. Only ours are told the coverage, or of the failures."""
    stored = json.loads(TUNED_FILE.read_text("utf-8"))
    tuned = {name: by_level[str(condition.level_pct)] for name, by_level in stored.items()}
    found: dict[str, dict[str, Any]] = {}
    for name in RIVALS:
        found[name] = {"protocol": name}
        found[f"{name}-tuned"] = {"protocol": name, **tuned[name]}
        for label, values in _FURTHER.get(name, {}).items() if condition.level_pct == 95 else ():
            found[f"{name}@{label}"] = {"protocol": name, **values}
    for name, protocol in BASELINES.items():
        found[name] = {"protocol": protocol, **tuned[name]}
    guess = min(failure_rate, 0.5) if condition.announces_failures else 0
    for name in OURS:
        told = {"protocol": name, "expect_failures": guess}
        found[name] = told | {"target_coverage_pct": condition.level_pct}
        for target_pct in _HIGHER_TARGETS_PCT if condition.has_curves else ():
            found[f"{name}@{target_pct}"] = told | {"target_coverage_pct": target_pct}
    return found


def protocol_of(entrant: str) -> str:
    """The name that all the settings of one protocol share."""
    return entrant.partition("@")[0].removesuffix("-tuned")
