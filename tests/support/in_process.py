"""Run the mock peer without a service, to try another tuning or to keep a run's requests."""

from peco_bridge.peers.mock.simulation import run_mock
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers.registry import BUILT_IN, load_any
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import VERSION
from peco_bridge.service.handler import handle
from peco_bridge.service.hosting.host import Host
from peco_bridge.service.wire import decode_problem


class Direct:
    """Takes a client's place."""

    def __init__(self, schedulers=BUILT_IN):
        self.schedulers = schedulers
        self.host = Host({name: load_any(name) for name, row in PROTOCOLS.items() if row.program})
        self.frames = []

    def exchange(self, requests):
        for request in requests:
            request.version, request.id = VERSION, len(self.frames) + 1
        frames = [request.SerializeToString() for request in requests]
        self.frames += frames
        return [
            pb.Reply.FromString(handle(frame, self.schedulers, host=self.host)) for frame in frames
        ]


def run_in_process(parameters, client=None, progress=lambda *progress: None):
    return run_mock(deploy(make_scenario(parameters)), client or Direct(), progress)


def problems_of(**parameters):
    """What the leaders of a run ask."""
    client = Direct()
    run_in_process(parameters, client)
    return [decode_problem(pb.Request.FromString(frame).decide)[1] for frame in client.frames]


class LifetimeOverError(Exception):
    pass


def lifetime_of(parameters, schedulers=BUILT_IN):
    """Lifetime_95, without the rest of the run."""

    def stop_below_target(period, alive, coverage_pct):
        if coverage_pct < 95:
            raise LifetimeOverError(period - 1)

    try:
        return len(run_in_process(parameters, Direct(schedulers), stop_below_target).periods)
    except LifetimeOverError as over:
        return over.args[0]
