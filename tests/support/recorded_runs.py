"""Small runs of the C++ model, kept so that the mock peer can be held to them without OMNeT++.

After a deliberate change to the model's results, record them anew where OMNeT++ is installed:

    PYTHONPATH=tests python -m support.recorded_runs
"""

import json

import peco_bridge
from support import DATA

FOLDER = DATA / "omnetpp-runs"
_SMALL = {"nodes": 18, "field": "20x10", "min_energy": 50, "max_energy": 130}
_LED = _SMALL | {"subregions": "2x1"}
_OUTLINE = str(DATA / "release-0.3" / "outline.wkt")
_LINKS = {"links": str(FOLDER / "links.csv"), "sink": "node:7"}
_BACK_AGAIN = {"failure_rate": 0.1, "failure_time": "after", "down_periods": 1}

CASES = {
    "peco": _LED | _BACK_AGAIN | {"horizon": 2, "sensing_spread": 1},
    "dilco": _LED | {"seed": 1, "sink": "0,0", "readings": "forwarded"},
    "gaf": _SMALL | _LINKS | {"gaf_cell_factor": 1.4, "min_energy": 130},  # equal batteries tie
    "desk": _SMALL | {"seed": 2, "failure_rate": 0.05},
    "peco-coop": _LED | _BACK_AGAIN | {"seed": 3, "sink": "centre", "target_coverage": 70},
    "peco-plan": _SMALL | _LINKS | {"target_coverage": 60, "failure_rate": 0.05},
    "saved-plan": {"plan": str(DATA / "release-0.3" / "plan.json"), "failure_rate": 0.05},
    "peas": _SMALL | {"seed": 4, "sink": "centre"},
    "ogdc": _SMALL | {"seed": 5, "field": None, "outline": _OUTLINE},
    "ccp": _SMALL | _BACK_AGAIN | {"seed": 6},
    "tian": _SMALL | {"seed": 7, "sensing_spread": 1},
}
_KEPT = ("format", "peer", "omnetpp_version", "field_bounds_m", "ended_by", "counters")


def simulated(protocol, peer, **more):
    return peco_bridge.run(protocol=protocol, peer=peer, **CASES[protocol] | more)


def recorded(protocol):
    (record,) = peco_bridge.load(FOLDER / f"{protocol}.json")
    return record


def _compact(record):
    """The parts of a run record that are compared, with a line for each node and each period."""
    document = json.loads(record.to_json())
    for row in document["nodes"] + document["periods"]:
        row["energy_j"] = {account: round(j, 5) for account, j in row["energy_j"].items()}
    kept = {key: document[key] for key in (*_KEPT, "nodes", "periods")}
    text = json.dumps({"scenario": {}, **kept}, separators=(",", ":"))
    return text.replace('{"id":', '\n{"id":').replace('{"period":', '\n{"period":') + "\n"


if __name__ == "__main__":
    for name in CASES:
        (FOLDER / f"{name}.json").write_text(_compact(simulated(name, "omnetpp")))
