"""What a step and a reset of the learning environments cost, beside a period of `run`."""

import os
import time
from statistics import median

import numpy as np

from peco_bridge import Problem, Schedule
from peco_bridge.learn import Column, PecoCoverageEnv, parallel_env
from peco_bridge.peers.omnetpp.installation import find_omnetpp
from peco_bridge.peers.simulate import prepare, simulate
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.service.local import local_service

PLUG_IN = "benchmarks.bench_learn:schedule"
PERIODS = 12  # with all awake, no node dies in these


def schedule(problem: Problem) -> Schedule:
    """The cheapest plug-in that decides in every period."""
    return Schedule(np.flatnonzero(problem.alive).tolist())


def period_s(peer, endpoint, seed):
    """Without the start of the service or the simulator."""
    times_s = []
    deployment = prepare(make_scenario({"protocol": PLUG_IN, "periods": PERIODS, "seed": seed}))
    simulate(
        deployment, peer, endpoint=endpoint, progress=lambda *_: times_s.append(time.perf_counter())
    )
    return median(np.diff(times_s))


def reset_and_step_s(env, wake_all, seed):
    times_s = [time.perf_counter()]
    observation, _ = env.reset(seed=seed)
    for _ in range(PERIODS):
        times_s.append(time.perf_counter())
        observation, *_ = env.step(wake_all(observation))
    reset_s, *steps_s = np.diff(times_s)
    return reset_s, median(steps_s)


def measure(peer, endpoint, seeds):
    forms = {
        "Gymnasium": (PecoCoverageEnv(peer=peer), lambda table: table[:, Column.ALIVE]),
        "PettingZoo": (
            parallel_env(peer=peer),
            lambda tables: {agent: table[:, Column.ALIVE] for agent, table in tables.items()},
        ),
    }
    rounds = [
        (
            period_s(peer, endpoint, seed),
            *(reset_and_step_s(*form, seed) for form in forms.values()),
        )
        for seed in range(seeds)
    ]
    runs_s, *of_forms = zip(*rounds, strict=True)
    print(f"{peer}, 200 nodes: a period of run {median(runs_s) * 1e3:.1f} ms")
    for (name, (env, _)), times_s in zip(forms.items(), of_forms, strict=True):
        env.close()
        reset_s, step_s = np.median(times_s, axis=0)
        print(
            f"  {name}: a step {step_s * 1e3:.1f} ms ({step_s / median(runs_s):.2f} periods), "
            f"a reset {reset_s * 1e3:.1f} ms ({reset_s / step_s:.1f} steps)"
        )


if __name__ == "__main__":
    print(f"load average {os.getloadavg()[0]:.1f}")
    with local_service(1, [PLUG_IN]) as endpoint:
        measure("mock", endpoint, 21)
        if find_omnetpp():
            measure("omnetpp", endpoint, 5)
