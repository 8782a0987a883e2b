"""The compiled inner loop makes the same moves as the plain one."""

import numpy as np
import pytest

from peco_bridge.geometry.shaped import Targets
from peco_bridge.planning import kernel
from peco_bridge.planning.network import covers_of, links_of
from peco_bridge.planning.packing import network_of, state_of
from peco_bridge.planning.task import Task
from support.plain_annealer import Annealer


@pytest.mark.parametrize(
    ("level", "radio_range_m", "failure"),
    [(1, 0, 0), (3, 0, 0), (1, 4, 0), (2, 0, 0.05), (1, 5, 0.02)],
)
def test_kernel_and_reference_agree(level, radio_range_m, failure):
    rng = np.random.default_rng(level)
    positions, points = rng.uniform(0, 16, (70, 2)), rng.uniform(0, 16, (150, 2))
    links = links_of(positions, (8, 8), radio_range_m) if radio_range_m else None
    table = rng.random((5, 70)) < 0.25
    covers = covers_of(positions, rng.uniform(2, 5, 70), Targets(points))
    task = Task(covers, table.sum(axis=0), 45 * (4 - level) + 10, level, links, failure)
    net = network_of(task)
    state = state_of(task, net, table)

    def shifts():
        return list(zip(state.shift_sensor.tolist(), state.shift_period.tolist(), strict=True))

    before = shifts()
    plain = Annealer(task, net.similar, net.risk, len(table), before)
    draws = rng.integers(2**32, size=(110, 4), dtype=np.uint32)
    kernel.anneal(net, state, None, draws, 3.0, 0.5)
    plain.anneal(draws.tolist(), 3.0, 0.5)
    assert len(set(before) - set(shifts())) > 10
    assert shifts() == plain.shifts
    assert state.score == pytest.approx([plain.score(plain.active(t)) for t in range(len(table))])
