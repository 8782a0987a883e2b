"""One subregion of 200 nodes at --solve-limit 5, beside the best that 100 coolings find."""

import itertools
import sys
from dataclasses import replace
from unittest import mock

from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers import covering
from peco_bridge.schedulers.registry import BUILT_IN
from peco_bridge.solver.wide import coolings

for protocol, seed in itertools.product(("dilco", "peco"), range(int(*sys.argv[1:] or [10]))):
    problem = deploy(make_scenario({"seed": seed, "solve_limit": 5})).as_one_subregion()
    with mock.patch.object(covering, "best_covers", wraps=covering.best_covers) as solve:
        if seed == 0:  # compile first
            BUILT_IN[protocol](
                replace(problem, settings=replace(problem.settings, solve_limit_s=3))
            )
        schedule = BUILT_IN[protocol](problem)
    milp = solve.call_args.args[0]
    best = min(milp.objective(x > 0) for x in itertools.islice(coolings(milp.reduced()), 100))
    above = schedule.objective / best - 1
    print(
        f"{protocol}, seed {seed}: {schedule.objective:.1f}, {above:.2%} above {best:.1f}; "
        f"gap {schedule.gap:.0%}",
        flush=True,
    )
