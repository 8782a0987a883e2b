"""Learn a leader's policy with NumPy alone, by the cross-entropy method.

python examples/cross_entropy.py        # trains, writes weights.txt here, and judges the policy
PYTHONPATH=examples peco-bridge run --protocol cross_entropy:schedule
"""

from functools import cache, partial

import numpy as np

from peco_bridge.learn import Column, as_scheduler, parallel_env

# 12 x 6 sample points in a subregion, as shares of its width and height.
SAMPLES = (np.indices((12, 6)).reshape(2, -1).T + 0.5) / (12, 6)


def policy(weights, table):
    """Wake the node with the highest score, again and again, while that score is above 0."""
    action = np.zeros(len(table), np.int8)
    rows = np.flatnonzero(table[:, Column.ALIVE])
    if len(rows) == 0:
        return action
    nodes = table[rows]
    low, high = nodes[0, [Column.WEST, Column.SOUTH]], nodes[0, [Column.EAST, Column.NORTH]]
    x, y = (low + SAMPLES * (high - low)).T
    covers = (
        np.hypot(nodes[:, [Column.X]] - x, nodes[:, [Column.Y]] - y) <= nodes[:, [Column.RANGE]]
    )
    riches = 4 * (nodes[:, Column.ENERGY] - nodes[:, Column.ENERGY].mean())
    fixed_score = weights[0] + weights[1] * riches + weights[2] * 4 * covers.mean(axis=1)
    uncovered = np.ones(len(SAMPLES))
    for _ in rows:
        score = fixed_score + weights[3] * np.log(0.1 + covers @ uncovered)
        best = score.argmax()
        if score[best] <= 0:
            break
        action[rows[best]], fixed_score[best] = 1, -np.inf
        uncovered[covers[best]] = 0
    return action


def lifetime(env, act, seed):
    """The sum of the default reward, which is the lifetime at the target coverage."""
    tables, _ = env.reset(seed=seed)
    periods = 0
    while env.agents:
        tables, rewards, *_ = env.step({agent: act(table) for agent, table in tables.items()})
        periods += rewards["subregion_0"]
    return periods


def train(env, generations=8, population=20, networks=2):
    """Draw weights from a Gaussian, and move it to the quarter that lived longest."""
    random = np.random.default_rng(0)
    mean, spread = np.zeros(4), np.ones(4)
    for generation in range(generations):
        seeds = random.integers(10_000, 1_000_000, networks)
        tried = random.normal(mean, spread, (population, 4))
        lives = [np.mean([lifetime(env, partial(policy, w), s) for s in seeds]) for w in tried]
        best = tried[np.argsort(lives)[-population // 4 :]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 1 / (generation + 2)
        print(f"generation {generation + 1}: mean lifetime {np.mean(lives):.1f}", flush=True)
    return mean


trained = cache(lambda: np.loadtxt("weights.txt"))
schedule = as_scheduler(lambda table: policy(trained(), table))

if __name__ == "__main__":
    env = parallel_env(peer="mock", nodes=200)
    np.savetxt("weights.txt", train(env))
    coin = np.random.default_rng(0)
    for name, act in {
        "learned": partial(policy, trained()),
        "random": lambda table: coin.integers(2, size=len(table)),
        "all awake": lambda table: np.ones(len(table)),
    }.items():
        lives = [lifetime(env, act, seed) for seed in range(10)]
        print(f"{name}: Lifetime_95 on ten unseen networks is {np.mean(lives):.1f}")
