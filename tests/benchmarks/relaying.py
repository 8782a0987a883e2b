"""What each way of relaying costs, and whether it delivers."""

import tempfile
from pathlib import Path

import peco_bridge
from peco_bridge.reports.summary import Estimate
from support import ROOT
from support.commands import cli, succeeded

NETWORKS, PERIODS = 25, 5
VARIANTS = {
    "Every INFO flooded, held back after 3 copies": ["relayFirstInfo=true", "pruning=false"],
    "… and when all known neighbours have it": ["relayFirstInfo=true"],
    "… and only missed INFOs relayed (the default)": [],
    "… held back after 2 copies": ["enoughCopies=2"],
    "No relaying": ["enoughCopies=1"],
}


def periods_2_on(record, value_of):
    return sum(map(value_of, record.periods[1:])) / (PERIODS - 1)


for name, settings in VARIANTS.items():
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--repeat={NETWORKS}", f"--*.maxPeriods={PERIODS}", f"--result-dir={folder}"]
        options += ['--*.channelType="csma"', "--*.loss=0.1", *(f"--**.{s}" for s in settings)]
        ini = ROOT / "omnetpp_model/simulations/omnetpp.ini"
        succeeded(cli("launch", "--workers=1", "--", "opp_run", "-u", "Cmdenv", *options, ini))
        records = peco_bridge.load(Path(folder))
    columns = [
        [periods_2_on(r, lambda p: p.energy_j["communication"]) for r in records],
        [periods_2_on(r, lambda p: p.active_pct) for r in records],
        [r.counters["leader_conflicts"] for r in records],
    ]
    cells = [f"{e.mean:.1f} ± {e.half_width:.1f}" for e in map(Estimate.of, columns)]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)
