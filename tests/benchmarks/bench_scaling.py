"""Time and memory against the number of nodes, at the density of 300 nodes in 50 × 25 m."""

import sys
import time
from pathlib import Path

from support.commands import Family, started

FIELDS = {300: ("50x25", "4x4"), 3000: ("250x50", "20x8"), 30_000: ("500x250", "40x40")}
PERIODS = 10
# Prints the seconds from the deployment to the record's JSON, without imports or service start.
RUN = """
import sys, time
import peco_bridge.peers.mock.simulation, peco_bridge.peers.omnetpp.simulation
from peco_bridge.peers.simulate import prepare, simulate
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.service.local import local_service
peer, nodes, field, subregions, periods = sys.argv[1:]
scenario = make_scenario(dict(nodes=nodes, field=field, subregions=subregions, periods=periods))
with local_service(1) as endpoint:
    started = time.perf_counter()
    simulate(prepare(scenario), peer, endpoint=endpoint).to_json()
    print(time.perf_counter() - started)
"""


def peak_mib(pid):
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return 0
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024 if "VmHWM:" in status else 0


def measure(peer, nodes):
    """Seconds a period, and the summed peak memory of the simulator, service and worker."""
    family, peaks = Family(), {}
    with started(
        [sys.executable, "-c", RUN, peer, nodes, *FIELDS[nodes], PERIODS], family.env
    ) as run:
        while run.poll() is None:
            for pid in family.members():
                peaks[pid] = max(peaks.get(pid, 0), peak_mib(pid))
            time.sleep(0.1)
        output, errors = run.communicate()
    assert run.returncode == 0, errors
    return float(output) / PERIODS, sum(peaks.values())


if __name__ == "__main__":
    from peco_bridge.peers.omnetpp.build import built_model
    from peco_bridge.peers.omnetpp.installation import find_omnetpp

    has_model = find_omnetpp() and built_model(find_omnetpp())
    for peer in ["mock", "omnetpp"] if has_model else ["mock"]:
        last = None
        for nodes in FIELDS:
            period_s, memory_mib = min(
                measure(peer, nodes) for _ in range(3 if nodes < 10_000 else 1)
            )
            ratios = f" ({period_s / last[0]:.1f}×, {memory_mib / last[1]:.1f}×)" if last else ""
            print(f"{peer}, {nodes}: {period_s:.3f} s/period, {memory_mib:.0f} MiB{ratios}")
            last = period_s, memory_mib
