"""Run many simulations: in processes on this machine, or on a Dask cluster."""

import itertools
import multiprocessing
import signal
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing

from peco_bridge.errors import PecoError
from peco_bridge.peers.simulate import simulate
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.record import RunRecord
from peco_bridge.service.client import Client
from peco_bridge.service.local import local_service
from peco_bridge.service.process import die_with_parent

Task = tuple[str, Deployment]
Result = tuple[str, RunRecord | str]  # a run's name, and its record or why it failed

_DASK_WAIT_S = 30


def attempt(deployment: Deployment, peer: str, endpoint: str | None) -> RunRecord | str:
    try:
        return simulate(deployment, peer, endpoint=endpoint, workers=1)
    except PecoError as error:
        return str(error)
    except Exception as error:
        return repr(error)


def run_here(
    tasks: Iterable[Task], peer: str, jobs: int, schedulers: Sequence[str]
) -> Generator[Result, None, None]:
    """Each run has deadlines of its own, so the waits for them here need none."""
    waiting = iter(tasks)
    with local_service(jobs, schedulers) as endpoint, closing(Client(endpoint)) as client:
        for first in waiting:  # once, unless a pool breaks
            for name, outcome in _run_in_pool(
                itertools.chain([first], waiting), peer, jobs, endpoint
            ):
                yield name, outcome
                if isinstance(outcome, str):
                    client.ping()  # without the service, every other run would fail as well


def _run_in_pool(
    tasks: Iterator[Task], peer: str, jobs: int, endpoint: str
) -> Generator[Result, None, None]:
    """Ends early, with the runs under way as failed, if one of the processes is killed."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_runner)
    running: dict[Future[RunRecord | str], str] = {}
    broken = False
    try:
        while True:
            for name, deployment in itertools.islice(tasks, 0 if broken else jobs - len(running)):
                try:
                    running[pool.submit(attempt, deployment, peer, endpoint)] = name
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


def run_on_dask(tasks: Iterable[Task], peer: str, address: str) -> Generator[Result, None, None]:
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
        names = {
            client.submit(attempt, deployment, peer, None, pure=False): name
            for name, deployment in tasks
        }
        while names:
            try:
                done = distributed.wait(list(names), 2, return_when="FIRST_COMPLETED").done
            except TimeoutError:
                try:
                    client.wait_for_workers(1, timeout=_DASK_WAIT_S)
                except (TimeoutError, OSError):
                    raise PecoError(
                        f"Dask at {address} has had no worker for {_DASK_WAIT_S} s"
                    ) from None
                continue
            except Exception as error:
                raise PecoError(f"the Dask scheduler at {address} was lost: {error!r}") from None
            for future in done:
                try:
                    outcome = future.result(timeout=10 * _DASK_WAIT_S)
                except Exception as error:
                    outcome = f"Dask: {error!r}"
                yield names.pop(future), outcome
