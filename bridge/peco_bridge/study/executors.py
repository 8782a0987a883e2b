"""Run many simulations: in processes on this machine, or on a Dask cluster."""

import itertools
import multiprocessing
import queue
import signal
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

from peco_bridge.errors import PecoError
from peco_bridge.peers.simulate import simulate
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.record import RunRecord
from peco_bridge.service.client import Client
from peco_bridge.service.local import local_service
from peco_bridge.service.process import die_with_parent


class Product(Protocol):
    def save(self, path: Path) -> None: ...


Task = tuple[str, Any]  # a name, and what the work takes: for a run, its deployment
Result = tuple[str, Product | str]  # a task's name, and its product or why it failed
Work = Callable[[Any, str, str | None], Product | str]  # as `attempt`

_DASK_WAIT_S = 30
_COUNT_EVERY_S = 2.0
_RUNS_A_THREAD = 2
_SPARE_RUNS = 32  # a queue, without which an adaptive cluster would not grow


def attempt(deployment: Deployment, peer: str, endpoint: str | None) -> RunRecord | str:
    try:
        return simulate(deployment, peer, endpoint=endpoint, workers=1)
    except PecoError as error:
        return str(error)
    except Exception as error:
        return repr(error)


def run_here(
    tasks: Iterable[Task], peer: str, jobs: int, schedulers: Sequence[str], work: Work = attempt
) -> Generator[Result, None, None]:
    """Each run has deadlines of its own, so the waits for them here need none."""
    waiting = iter(tasks)
    with local_service(jobs, schedulers) as endpoint, closing(Client(endpoint)) as client:
        for first in waiting:  # once, unless a pool breaks
            for name, outcome in _run_in_pool(
                itertools.chain([first], waiting), peer, jobs, endpoint, work
            ):
                yield name, outcome
                if isinstance(outcome, str):
                    client.ping()  # without the service, every other run would fail as well


def _run_in_pool(
    tasks: Iterator[Task], peer: str, jobs: int, endpoint: str, work: Work
) -> Generator[Result, None, None]:
    """Ends early, with the runs under way as failed, if one of the processes is killed."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_runner)
    running: dict[Future[Product | str], str] = {}
    broken = False
    try:
        while True:
            for name, deployment in itertools.islice(tasks, 0 if broken else jobs - len(running)):
                try:
                    running[pool.submit(work, deployment, peer, endpoint)] = name
                except BrokenProcessPool:
                    broken = True
                    yield name, "the process that was to run it was killed"
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                failed = future.exception() is not None
                broken |= failed
                yield running.pop(future), "its process was killed" if failed else future.result()
    finally:
        for process in set(multiprocessing.active_children()) - others if running else ():
            process.kill()
        pool.shutdown()


def _prepare_runner() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    die_with_parent()


def run_on_dask(
    tasks: Iterable[Task], peer: str, address: str, work: Work = attempt
) -> Generator[Result, None, None]:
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
            yield from _run_in_window(iter(tasks), peer, client, address, work)
        except PecoError:
            raise
        except Exception as error:
            raise PecoError(f"the Dask scheduler at {address} was lost: {error!r}") from None


def _run_in_window(
    tasks: Iterator[Task], peer: str, client: Any, address: str, work: Work
) -> Generator[Result, None, None]:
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
        for name, deployment in itertools.islice(tasks, max(0, window - len(running))):
            future = client.submit(work, deployment, peer, None, pure=False)
            running[future] = name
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
