"""Worker processes that are replaced when they abort or overrun, and the queue before them."""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection

from peco_bridge import defaults, limits
from peco_bridge.errors import InputError, PecoError
from peco_bridge.protocols import PECO_PLAN, PROTOCOLS, protocol_named
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import error_reply, read_request, reply_to
from peco_bridge.service.process import ONE_THREAD, describe_exit, python_module
from peco_bridge.system import native
from peco_bridge.timeouts import SuspensionAwareClock

Route = tuple[bytes, ...]
SendReply = Callable[[Route, bytes], None]

_START_LIMIT_S = 60.0
_FAILED_STARTS = 10
_ATTEMPTS = 3
_GRACE_S = 2.0
_COMPILING_GRACE_S = 120.0  # Numba compiles a search on its first use
_PROGRAM_S_A_BYTE = 1e-3  # of events: there may be one in every two bytes
_MOST_HOSTS, _HOST_IDLE_S = 256, 4 * 3600.0  # a client that dies never ends its run
_SOCKET_TIMEOUT_S = 2


@dataclass(eq=False)
class _Job:
    route: Route
    frame: bytes
    attempts: int = 0
    hurry: bool = False
    run: int | None = None  # of node programs

    def allowed_s(self) -> float:
        """GLPK can overrun its time limit and cannot be interrupted, so a kill backs it."""
        request = read_request(self.frame) or pb.Request()
        limit_s = defaults.SOLVE_LIMIT_S
        if self.run is not None:
            limit_s = min(max(request.program.solve_limit_s, 3), limits.SOLVE_TIME_S)
            return _GRACE_S + limit_s + len(self.frame) * _PROGRAM_S_A_BYTE
        plans = request.HasField("plan")
        settings = request.plan.settings if plans else request.decide.settings
        if settings.HasField("solve_limit_s"):
            limit_s = settings.solve_limit_s
        may_compile = (PECO_PLAN if plans else protocol_named(request.decide.scheduler)).compiles
        grace_s = _COMPILING_GRACE_S if may_compile else _GRACE_S
        return grace_s + (1.5 * limit_s if 0 <= limit_s <= limits.SOLVE_TIME_S else 0)


class _Worker:
    def __init__(self, schedulers: Sequence[str], now: float) -> None:
        ours, theirs = native.socket_pair(_SOCKET_TIMEOUT_S)
        with theirs:
            self.process = native.start_worker(
                python_module("peco_bridge.service.worker", str(theirs.fileno()), *schedulers),
                theirs,
                stdin=subprocess.DEVNULL,
                stdout=sys.__stderr__,
                env={"PYTHONHASHSEED": "0"} | os.environ | ONE_THREAD,
            )
        self.connection = Connection(ours.detach())
        self.ready = False
        self.job: _Job | None = None
        self.run: int | None = None  # if it is the host of node programs
        self.is_clean = True  # it has run no program but ours, which leave no state behind
        self.since = now

    def stop(self) -> int:
        self.process.kill()
        self.connection.close()
        return self.process.wait(10)


class Pool:
    """Every request given to `submit` gets exactly one final reply, through `reply`."""

    def __init__(self, size: int, schedulers: Sequence[str], reply: SendReply) -> None:
        self._size, self._schedulers = size, schedulers
        self._reply = reply
        self._queue: deque[_Job] = deque()
        self._under_way: set[tuple[Route, bytes]] = set()
        self._workers: dict[int, _Worker] = {}
        self._failed_starts = 0
        self._clock = SuspensionAwareClock()
        for _ in range(size):
            self._start_worker()

    @property
    def descriptors(self) -> list[int]:
        """Call `collect` for each of these when it is readable."""
        return list(self._workers)

    def wait_until_ready(self) -> None:
        while starting := [d for d, worker in self._workers.items() if not worker.ready]:
            for descriptor in starting:
                if self._workers[descriptor].connection.poll(0.1):
                    self.collect(descriptor)
                    break
            self.end_overruns()

    def submit(self, route: Route, frame: bytes) -> None:
        if (route, frame) in self._under_way:
            self._refuse(route, frame, pb.Error.STILL_WORKING, "this request is under way")
        elif len(self._queue) >= limits.QUEUED_REQUESTS:
            message = f"{limits.QUEUED_REQUESTS} requests are waiting; send this one again later"
            self._refuse(route, frame, pb.Error.BUSY, message)
        elif (request := read_request(frame)) and request.HasField("program"):
            self._submit_to_host(route, frame, request)
        else:
            self._enqueue(_Job(route, frame))

    def _enqueue(self, job: _Job) -> None:
        self._under_way.add((job.route, job.frame))
        self._queue.append(job)
        self._dispatch()

    def _submit_to_host(self, route: Route, frame: bytes, request: pb.Request) -> None:
        """A run takes a worker for itself. No other run must meet the state that it leaves."""
        program = request.program
        hosts = {w.run: descriptor for descriptor, w in self._workers.items() if w.run is not None}
        if program.end:
            host = self._workers.get(hosts.get(program.run, -1))
            if host and host.is_clean and not (host.job or self._queue):
                host.run = None
            elif host:
                self._retire(hosts[program.run], "the run was ended")
            return self._reply(route, reply_to(request, actions=pb.ProgramActions()))
        if program.run not in hosts:
            if not program.program:
                message = "the process that held this run's node programs has ended, or was killed"
                return self._refuse(route, frame, pb.Error.WORKER_LOST, message)
            if len(hosts) >= _MOST_HOSTS:
                longest_idle = min(hosts.values(), key=lambda d: self._workers[d].since)
                self._retire(longest_idle, "too many runs")
            free = (w for w in self._workers.values() if w.run is None and w.job is None)
            host = next(free, None) or self._start_worker()
            host.run, host.is_clean = program.run, program.program in PROTOCOLS
        return self._enqueue(_Job(route, frame, run=program.run))

    def _retire(self, descriptor: int, cause: str) -> None:
        worker = self._workers.pop(descriptor)
        worker.stop()
        waiting = [job for job in self._queue if job.run == worker.run]
        self._queue = deque(job for job in self._queue if job.run != worker.run)
        for job in filter(None, [worker.job, *waiting]):
            self._under_way.remove((job.route, job.frame))
            message = f"the process that held this run's node programs is gone: {cause}"
            self._refuse(job.route, job.frame, pb.Error.WORKER_LOST, message)

    def collect(self, descriptor: int) -> None:
        if (worker := self._workers.get(descriptor)) is None:  # a host that has just been ended
            return
        try:
            message = worker.connection.recv_bytes()
        except (EOFError, OSError):
            self._replace(descriptor, overran=False)
            return
        job, worker.job = worker.job, None
        if not worker.ready:
            if message:
                raise InputError(message.decode())
            worker.ready, self._failed_starts = True, 0
        elif job:
            self._under_way.remove((job.route, job.frame))
            self._reply(job.route, message)
        self._dispatch()

    def end_overruns(self) -> None:
        now = self._clock.now()
        for descriptor, worker in list(self._workers.items()):
            taken_s = now - worker.since
            is_late = worker.job and taken_s > _GRACE_S and taken_s > worker.job.allowed_s()
            if is_late or (not worker.ready and taken_s > _START_LIMIT_S):
                self._replace(descriptor, overran=True)
            elif worker.run is not None and not worker.job and taken_s > _HOST_IDLE_S:
                self._retire(descriptor, "it was idle")

    def close(self) -> None:
        for worker in self._workers.values():
            worker.stop()

    def _start_worker(self) -> _Worker:
        worker = _Worker(self._schedulers, self._clock.now())
        self._workers[worker.connection.fileno()] = worker
        return worker

    def _dispatch(self) -> None:
        solvers = sum(worker.run is None for worker in self._workers.values())
        if solvers < self._size and any(job.run is None for job in self._queue):
            self._start_worker()  # in place of one that has become a host
        for worker in self._workers.values():
            if not worker.ready or worker.job:
                continue
            if job := next((job for job in self._queue if job.run == worker.run), None):
                self._queue.remove(job)
                worker.job = job
                worker.since = self._clock.now()
                try:
                    worker.connection.send_bytes(bytes([job.hurry]) + job.frame)
                except OSError:
                    worker.process.kill()  # `collect` then meets the end of its socket

    def _replace(self, descriptor: int, overran: bool) -> None:
        worker = self._workers[descriptor]
        status = worker.stop()
        cause = "overran its time limit" if overran else describe_exit(status)
        if worker.run is not None:  # its state is lost, so its request cannot be tried again
            self._retire(descriptor, f"it {cause}")
            return
        del self._workers[descriptor]
        if not worker.ready:
            self._failed_starts += 1
            if overran or self._failed_starts >= _FAILED_STARTS:
                raise PecoError(f"the service's workers cannot start: the last one {cause}")
        print(f"warning: a worker {cause}; starting another", file=sys.stderr)
        self._start_worker()
        if job := worker.job:
            job.attempts += 1
            if job.attempts >= _ATTEMPTS or (overran and job.hurry):
                self._under_way.remove((job.route, job.frame))
                message = f"{job.attempts} workers were lost on this request; the last one {cause}"
                self._refuse(job.route, job.frame, pb.Error.WORKER_LOST, message)
            else:
                job.hurry |= overran
                self._queue.appendleft(job)
        self._dispatch()

    def _refuse(self, route: Route, frame: bytes, code: pb.Error.Code, message: str) -> None:
        self._reply(route, error_reply(read_request(frame), code, message))
