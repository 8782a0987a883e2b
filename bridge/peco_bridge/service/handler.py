"""Answer one request frame with one reply frame, whatever the frame holds."""

import random
import time
import traceback
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from peco_bridge.errors import InputError, PecoError
from peco_bridge.protocols import PECO_PLAN, PROTOCOLS
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.problem import Scheduler
from peco_bridge.schedulers.registry import is_program
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import VERSION, error_reply, read_request, reply_to
from peco_bridge.service.hosting.host import Host, not_offered
from peco_bridge.service.wire import decode_problem, encode_schedule
from peco_bridge.version import __version__


def handle(
    frame: bytes, schedulers: Mapping[str, Scheduler], hurry: bool = False, host: Host | None = None
) -> bytes:
    """With `hurry`, the solve gets no time and so gives its heuristic schedule."""
    request = read_request(frame)
    if request is None or not frame:
        return error_reply(None, pb.Error.MALFORMED, "the frame is not a peco.v1.Request")
    if request.version != VERSION:
        message = (
            f"the request has protocol version {request.version} and this service speaks "
            f"{VERSION}; use the same release of peco-bridge on both sides"
        )
        return error_reply(request, pb.Error.UNSUPPORTED_VERSION, message)
    body = request.WhichOneof("body")
    if body == "ping":
        return reply_to(request, pong=pb.Pong(package_version=__version__))
    if body == "program":
        if host is None:
            return error_reply(request, pb.Error.MALFORMED, "no host holds this run's programs")
        return host.handle(request)
    if body is None:
        return error_reply(request, pb.Error.MALFORMED, "the request asks for nothing")

    name = PECO_PLAN.name if body == "plan" else request.decide.scheduler
    if body == "decide" and is_program(schedulers.get(name)):
        message = f"{name} is a node program, and no scheduler; set isProgram = true"
        return error_reply(request, pb.Error.UNKNOWN_SCHEDULER, message)
    if body == "decide" and name not in schedulers:
        return not_offered(request, name, schedulers)
    try:
        if body == "plan":
            from peco_bridge.service.plan_requests import plan_for  # it loads Numba

            return reply_to(request, plan=plan_for(request.plan, hurry))
        return reply_to(request, schedule=_decide(request.decide, schedulers[name], hurry))
    except InputError as error:
        return error_reply(request, pb.Error.INVALID_ARGUMENT, str(error))
    except PecoError as error:
        return error_reply(request, pb.Error.SCHEDULER_FAILED, f"{name}: {error}")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = f"{name} raised {error!r} at {place.filename}:{place.lineno}"
        return error_reply(request, pb.Error.SCHEDULER_FAILED, message)


def _decide(request: pb.DecideRequest, scheduler: Scheduler, hurry: bool) -> pb.Schedule:
    ids, problem = decode_problem(request)
    if hurry:
        problem = replace(problem, settings=replace(problem.settings, solve_limit_s=0.0))
    if request.scheduler not in PROTOCOLS:  # for one that uses these in place of `problem.rng`
        random.seed(seed := int(replace(problem).rng.integers(2**32)))
        np.random.seed(seed)
    started = time.perf_counter()
    schedule = decide(scheduler, problem)
    return encode_schedule(ids, schedule, problem.settings.horizon, time.perf_counter() - started)
