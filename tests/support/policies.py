"""A policy that depends on the order and the energy of its rows, and ways to play one."""

import numpy as np

from peco_bridge.learn import Column, as_scheduler

NAME = "support.policies:schedule"


def richer_and_every_third(table):
    living_energy = table[table[:, Column.ALIVE] > 0, Column.ENERGY]
    middle = np.median(living_energy) if len(living_energy) else 0
    return (table[:, Column.ENERGY] > middle) | (np.arange(len(table)) % 3 == 0)


schedule = as_scheduler(richer_and_every_third, slots=24)


def play(env, policy, seed=0):
    """The steps of a Gymnasium episode."""
    table, _ = env.reset(seed=seed)
    steps = []
    while not steps or not any(steps[-1][2:4]):
        steps.append(env.step(policy(table)))
        table = steps[-1][0]
        assert table in env.observation_space
    return steps


def play_in_parallel(env, policy, seed=0):
    """The infos that follow each step of a PettingZoo episode."""
    tables, _ = env.reset(seed=seed)
    history = []
    while env.agents:
        assert all(table in env.observation_space(agent) for agent, table in tables.items())
        tables, *_, infos = env.step({agent: policy(table) for agent, table in tables.items()})
        history.append(infos)
    return history


def all_awake(table):
    return np.ones(len(table), np.int8)
