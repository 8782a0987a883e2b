"""A contest's best plan: here, or in a process that runs this module with pickles on its pipes."""

import os
import pickle
import subprocess
import sys

from peco_bridge import defaults
from peco_bridge.campaigns.folder import BestPlan
from peco_bridge.errors import InputError, PecoError
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service.process import ONE_THREAD, child, describe_exit, python_module

# GLPK can overrun the search's limit, and Numba may have to compile first.
_PROCESS_LIMIT_S = 1.5 * defaults.PLAN_LIMIT_S + 120


def best_plan(deployment: Deployment) -> BestPlan:
    """As the command `plan` finds it by default. No other thread may be using GLPK."""
    from peco_bridge.planning.clock import Clock  # these load SciPy
    from peco_bridge.scenario.planning import plan_deployment

    try:
        plan = plan_deployment(deployment, deployment.ground, 1.0, Clock(defaults.PLAN_LIMIT_S))
    except InputError as error:
        return BestPlan(None, str(error))
    return BestPlan(plan.lifetime, plan.stopped)


def best_plan_in_own_process(deployment: Deployment) -> BestPlan:
    """For any thread. It is a subprocess, as Dask's workers may not use `multiprocessing`."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with child(python_module(__name__), env=os.environ | ONE_THREAD, **pipes) as process:
        try:
            output, log = process.communicate(pickle.dumps(deployment), _PROCESS_LIMIT_S)
        except subprocess.TimeoutExpired:
            raise PecoError(f"the planner took over {_PROCESS_LIMIT_S:g} s") from None
    if process.returncode != 0:
        last_line = log.decode(errors="replace").strip().rpartition("\n")[2]
        raise PecoError(f"the planner {describe_exit(process.returncode)}: {last_line}")
    plan: BestPlan = pickle.loads(output)
    return plan


def _main() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # GLPK prints its errors to stdout
        pickle.dump(best_plan(pickle.load(sys.stdin.buffer)), answer)


if __name__ == "__main__":
    _main()
