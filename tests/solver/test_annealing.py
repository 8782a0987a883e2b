"""The parts that the annealers share, as plain Python."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array

from peco_bridge.geometry import bitsets
from peco_bridge.geometry.words import add_to_counts, new_counts
from peco_bridge.solver.annealing import allowed_rise, pick, temperature_at, uniform_of
from peco_bridge.solver.similarity import filled_with_others, similar_sensors


def test_cooling_is_geometric():
    assert temperature_at(np.linspace(0, 1, 4), 8, 1, scale=2) == pytest.approx([16, 8, 4, 2])


def test_a_rise_is_accepted_with_boltzmanns_probability():
    accepted = [allowed_rise(2.0, uniform_of(draw, 12)) >= 3 for draw in range(1 << 12)]
    assert np.mean(accepted) == pytest.approx(math.exp(-3 / 2), abs=2**-12)


def test_the_draws_pick_each_number_about_as_often():
    assert np.bincount([pick(draw, 8, 3) for draw in range(256)]).tolist() == [86, 85, 85]


@pytest.mark.parametrize("level", [0, 1, 3])
def test_the_counter_agrees_with_counting_each_target(level):
    rng = np.random.default_rng(level)
    covers, active = rng.random((7, 64)) < 0.6, np.zeros(7, bool)
    digits, masks = new_counts((), 7, level), bitsets.pack(covers)[:, 0]
    for sensor in rng.integers(7, size=60):
        marks = add_to_counts(digits, masks[sensor], active[sensor])
        active[sensor] ^= True
        excess = covers[active].sum(axis=0) - level
        expected = np.array([excess == -1, excess == 0, excess == 1, excess < 0])
        assert [*marks, digits[-1]] == bitsets.pack(expected)[:, 0].tolist()


def test_similar_sensors_are_ranked_by_their_share_of_common_targets():
    rng = np.random.default_rng(0)
    covers, usable = rng.random((300, 400)) < 0.008, rng.random(300) < 0.9
    similar = similar_sensors(csr_array(covers), usable, 6, math.inf)
    filled = filled_with_others(similar, usable)
    assert 50 < (similar != filled).any(axis=1).sum() < 250
    for k, own in enumerate(covers):
        share = (own & covers).sum(axis=1) / np.maximum((own | covers).sum(axis=1), 1)
        ranked = [j for j in np.argsort(-share, kind="stable") if usable[j] and j != k][:6]
        assert filled[k].tolist() == ranked
        assert similar[k].tolist() == [j if share[j] else k for j in ranked]
