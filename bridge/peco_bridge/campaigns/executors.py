"""Do many jobs: in processes on this machine, or on a Dask cluster."""

import itertools
import multiprocessing
import queue
import signal
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from peco_bridge.campaigns.best_plan import best_plan, best_plan_in_own_process
from peco_bridge.campaigns.folder import BestPlan
from peco_bridge.errors import PecoError
from peco_bridge.peers.simulate import simulate
from peco_bridge.records.run import RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service.client import Client
from peco_bridge.service.keys import keys_for, private_service
from peco_bridge.service.local import local_service
from peco_bridge.system import native
from peco_bridge.timeouts import SLICE_S


class Job(NamedTuple):
    """All that a process needs, so that it reads no file."""

    name: str
    deployment: Deployment
    peer: str
    is_plan: bool = False  # the deployment's best plan is wanted, and not a run


Product = RunRecord | BestPlan | str  # or why the job failed
Results = Generator[tuple[str, Product], None, None]  # each under its job's name

_DASK_WAIT_S = 30
_COUNT_EVERY_S = 2.0
_RUNS_A_THREAD = 2
_SPARE_RUNS = 32  # a queue, without which an adaptive cluster would not grow


def attempt(job: Job, endpoint: str | None) -> Product:
    """Without an endpoint, the job shares its process with others, so GLPK must run elsewhere."""
    try:
        if job.is_plan:
            return (best_plan if endpoint else best_plan_in_own_process)(job.deployment)
        return simulate(job.deployment, job.peer, endpoint=endpoint, workers=1)
    except PecoError as error:
        return str(error)
    except Exception as error:
        return repr(error)


def run_here(jobs: Iterable[Job], processes: int, schedulers: Sequence[str]) -> Results:
    """Each run has deadlines of its own, so the waits for them here need none."""
    waiting, processes = iter(jobs), min(processes, native.MOST_POOL_PROCESSES)
    with local_service(processes, schedulers) as endpoint, closing(Client(endpoint)) as client:
        for first in waiting:  # once, unless a pool breaks
            remaining = itertools.chain([first], waiting)
            for name, outcome in _run_in_pool(remaining, processes, endpoint):
                yield name, outcome
                if isinstance(outcome, str):
                    client.ping()  # without the service, every other run would fail as well


def _run_in_pool(jobs: Iterator[Job], processes: int, endpoint: str) -> Results:
    """Ends early, with the runs under way as failed, if one of the processes is killed."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare_runner)
    running: dict[Future[Product], str] = {}
    keys, broken = keys_for(endpoint), False
    try:
        while True:
            for job in itertools.islice(jobs, 0 if broken else processes - len(running)):
                try:
                    running[pool.submit(_attempt_with_keys, job, endpoint, keys)] = job.name
                except BrokenProcessPool:
                    broken = True
                    yield job.name, "the process that was to run it was killed"
            if not running:
                return
            # In slices, as Ctrl-C does not break into a wait on Windows.
            for future in wait(running, SLICE_S, FIRST_COMPLETED).done:
                failed = future.exception() is not None
                broken |= failed
                yield running.pop(future), "its process was killed" if failed else future.result()
    finally:
        for process in set(multiprocessing.active_children()) - others if running else ():
            process.kill()
        pool.shutdown()


def _prepare_runner() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    native.die_with_parent()


def _attempt_with_keys(job: Job, endpoint: str, keys: Path | None) -> Product:
    with private_service(endpoint, keys):
        return attempt(job, endpoint)


def run_on_dask(jobs: Iterable[Job], address: str) -> Results:
    """Deployments go out and records come back in messages, so the workers need no shared disk."""
    try:
        import distributed
    except ImportError:
        raise PecoError("--dask needs the extra: pip install '.[dask]' in the checkout") from None
    try:
        client = distributed.Client(address, timeout=_DASK_WAIT_S / 3)
    except (OSError, ValueError) as error:
        raise PecoError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            yield from _run_in_window(iter(jobs), client, address)
        except PecoError:
            raise
        except Exception as error:
            raise PecoError(f"the Dask scheduler at {address} was lost: {error!r}") from None


def _run_in_window(jobs: Iterator[Job], client: Any, address: str) -> Results:
    """Only a few runs for each of the cluster's threads are out at once, to bound our memory."""
    running: dict[Any, str] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()  # distributed.wait leaks at each call
    window, next_count, last_worker = 0, 0.0, time.monotonic()
    while True:
        if time.monotonic() >= next_count:  # a cluster may grow, shrink or vanish
            threads = client.sync(client.scheduler.ncores, callback_timeout=_DASK_WAIT_S)
            if threads:
                last_worker = time.monotonic()
            elif time.monotonic() - last_worker > _DASK_WAIT_S:
                raise PecoError(f"Dask at {address} has had no worker for {_DASK_WAIT_S} s")
            window = _RUNS_A_THREAD * sum(threads.values()) + _SPARE_RUNS
            next_count = time.monotonic() + _COUNT_EVERY_S
        for job in itertools.islice(jobs, max(0, window - len(running))):
            future = client.submit(attempt, job, None, pure=False)
            running[future] = job.name
            future.add_done_callback(ended.put)
        if not running:
            return
        try:
            future = ended.get(timeout=_COUNT_EVERY_S)
        except queue.Empty:
            continue
        try:
            outcome = future.result(timeout=10 * _DASK_WAIT_S)
        except Exception as error:
            if client.status != "running":
                raise
            outcome = f"Dask: {error!r}"
        future.release()
        yield running.pop(future), outcome
