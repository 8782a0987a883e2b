"""What a sink and INET cost in the simulator's CPU time. The service's time is left out."""

import re
import resource
import sys
from unittest import mock

from peco_bridge.peers.omnetpp import simulation
from peco_bridge.peers.omnetpp.inet import find_inet
from peco_bridge.peers.omnetpp.installation import find_omnetpp
from peco_bridge.peers.simulate import prepare, simulate
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.service.local import local_service

TEN_TIMES = {"nodes": 2000, "field": "250x50"}
LARGE_FIELDS = {800: "100x50", 7200: "300x150"}


def cpu_s(endpoint, peer, repeats=1, **values):
    def used_s():
        whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        return sum(sum(resource.getrusage(who)[:2]) for who in whose)

    def once():
        before_s = used_s()
        simulate(deployment, peer, endpoint=endpoint, timeout_s=120)
        return used_s() - before_s

    deployment = prepare(make_scenario(values))
    return min(once() for _ in range(repeats))


def compare(what, first_s, second_s):
    print(f"{what}: {first_s:.2f} s and {second_s:.2f} s, {second_s / first_s:.2f}×", flush=True)


def sink(endpoint):
    for peer in ["mock", "omnetpp"] if find_omnetpp() else ["mock"]:
        for protocol in ("peco", "gaf"):
            times_s = [
                cpu_s(endpoint, peer, 3, protocol=protocol, sink=s) for s in (None, "centre")
            ]
            compare(f"{peer}, {protocol}, a life without and with a sink", *times_s)
        sizes = [{}, TEN_TIMES]
        times_s = [cpu_s(endpoint, peer, 2, sink="centre", periods=20, **size) for size in sizes]
        compare(f"{peer}, 20 periods with a sink, 200 and 2,000 nodes", *times_s)


def inet_is_ready(endpoint):
    if not (find_omnetpp() and find_inet()):
        return False
    cpu_s(endpoint, "omnetpp", channel="inet", nodes=20, periods=1)  # it may have to be built
    return True


def inet(endpoint):
    if not inet_is_ready(endpoint):
        return
    times_s = [cpu_s(endpoint, "omnetpp", channel=channel) for channel in ("csma", "inet")]
    compare("a 200-node PeCO life on our channel and on INET", *times_s)


def frames(endpoint):
    """The second period's time for each frame that reaches a radio, which leaves out the set-up."""
    arrivals, read = [], simulation.read_results

    def counting(path, *more):
        arrivals.append(int(re.search(r'"signal send count" (\d+)', path.read_text())[1]))
        return read(path, *more)

    if not inet_is_ready(endpoint):
        return
    for nodes, field in LARGE_FIELDS.items():
        values = {"channel": "inet", "nodes": nodes, "field": field}
        with mock.patch.object(simulation, "read_results", counting):
            one_s, two_s = (cpu_s(endpoint, "omnetpp", periods=n, **values) for n in (1, 2))
        count, period_s = arrivals[-1] - arrivals[-2], two_s - one_s
        print(
            f"{nodes} nodes on INET: set-up {one_s - period_s:.1f} s, a period {period_s:.1f} s, "
            f"{count / nodes:.0f} arrivals a node, {1e6 * period_s / count:.1f} µs each",
            flush=True,
        )


if __name__ == "__main__":
    with local_service(1) as address:
        for name in sys.argv[1:] or ["sink", "inet", "frames"]:
            {"sink": sink, "inet": inet, "frames": frames}[name](address)
