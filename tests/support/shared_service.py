"""One service for all the tests of a process, since each start takes a second or more."""

import functools
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from unittest import mock

from peco_bridge.campaigns.entrants import BASELINES
from peco_bridge.service.local import local_service
from support import faulty, programs

OFFERED = [faulty.NOBODY, faulty.NEAR_SINK, *programs.OFFERED, *BASELINES.values()]
OFFERED += ["gaf_program:Gaf", "spacing:schedule"]
running = ExitStack()


@functools.cache
def shared_endpoint():
    return running.enter_context(local_service(2, OFFERED))


@contextmanager
def starting_few_processes():
    """Commands take the shared service if it offers their protocol, and a campaign one thread."""

    def service(workers, schedulers, *more):
        if set(schedulers) <= set(OFFERED):
            return nullcontext(shared_endpoint())
        return local_service(workers, schedulers, *more)

    with ExitStack() as stack:
        for module in ("peers.simulate", "peers.omnetpp.launcher", "campaigns.executors"):
            stack.enter_context(mock.patch(f"peco_bridge.{module}.local_service", service))
        pool = "peco_bridge.campaigns.executors.ProcessPoolExecutor"
        stack.enter_context(mock.patch(pool, side_effect=lambda *_: ThreadPoolExecutor(1)))
        yield
