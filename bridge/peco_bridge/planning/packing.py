"""A task and a table of periods × sensors, as the arrays that the kernel works on."""

import math

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Words
from peco_bridge.geometry.cut_vertices import WALK_ROWS
from peco_bridge.geometry.words import WORD_BITS, ZERO, new_counts
from peco_bridge.planning import kernel
from peco_bridge.planning.schedule_state import MARKS, SHORT, Network, State
from peco_bridge.planning.scoring import LOSS_ROWS
from peco_bridge.planning.task import Task
from peco_bridge.solver.similarity import filled_with_others, similar_sensors

_SIMILAR_SENSORS = 10  # a swap looks through them all, and one with a less similar seldom pays
_MOST_OVERLAP_STEPS = 2e8  # about a second. Beyond it, a sample of the targets is compared
_MOST_RISK = 0.5  # the most that `expect_failures` itself may be


def network_of(task: Task) -> Network:
    task.require_to_fit_whole("a plan with a level above 1, slack for failures or a blind limit")
    nodes = task.sensors + 1  # with the sink
    masks = _as_words(task.covers, nodes)
    node, words = (np.ascontiguousarray(indices) for indices in masks.nonzero())
    count = max(1, min(_SIMILAR_SENSORS, int(task.usable.sum()) - 1))
    similar = similar_sensors(task.covers, task.usable, count, _MOST_OVERLAP_STEPS)
    return Network(
        masks=masks,
        first_word=node.searchsorted(np.arange(nodes + 1)),
        words=words,
        sizes=np.append(np.diff(task.covers.indptr), 0).astype(np.int64),
        similar=filled_with_others(similar, task.usable),
        links=np.zeros((1, 1), np.uint64) if task.links is None else _as_words(task.links, nodes),
        has_sink=task.links is not None,
        needed=task.needed,
        failure=float(task.expect_failures),
        safety_z=task.safety_z,
        risk=_risk(task),
    )


def state_of(task: Task, net: Network, table: Flags) -> State:
    """It begins with only the sink active, so with an excess of -level, and is then filled."""
    periods, words, nodes = len(table), net.masks.shape[1], task.sensors + 1
    sensor, period = (np.ascontiguousarray(indices) for indices in table.T.nonzero())
    deepest = int(np.bincount(task.covers.indices, minlength=1).max())
    marks = np.zeros((periods, words, len(MARKS)), np.uint64)
    marks[:, :, SHORT] = ~ZERO if task.level == 1 else ZERO
    active = np.zeros((periods, task.sensors // WORD_BITS + 1), np.uint64)
    active[:, -1] = 1 << task.sensors % WORD_BITS
    state = State(
        first_shift=sensor.searchsorted(np.arange(nodes)),
        shift_sensor=sensor,
        shift_period=period,
        active=active,
        excess=new_counts((periods, words), deepest, task.level),
        marks=marks,
        covered=np.zeros(periods, np.int64),
        stranded=np.zeros(periods, np.int64),
        score=np.zeros(periods),
        short=np.zeros(periods, np.int64),
        walk=np.zeros((len(WALK_ROWS), nodes), np.int64),
        losses=np.zeros((len(LOSS_ROWS), nodes)),
    )
    kernel.fill(net, state)
    return state


def table_of(state: State) -> Flags:
    table = np.zeros((len(state.score), len(state.first_shift) - 1), bool)
    kept = state.shift_period >= 0
    table[state.shift_period[kept], state.shift_sensor[kept]] = True
    return table


def _as_words(matrix: csr_array, rows: int) -> Words:
    words = np.zeros((rows, -(-matrix.shape[1] // WORD_BITS)), np.uint64)
    flags = np.zeros(WORD_BITS * words.shape[1], bool)
    for row in range(matrix.shape[0]):
        columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        flags[columns] = True
        words[row] = np.packbits(flags, bitorder="little").view("<u8")
        flags[columns] = False
    return words


def _risk(task: Task) -> float:
    """The share of the active sensors that fails in a bad period, by the slack's own formula."""
    p, z = task.expect_failures, task.safety_z
    if p == 0 or task.covers.nnz == 0:
        return 0.0
    # A set with slack covers its targets about once more than the level asks.
    active = (task.level + 1) * task.needed / (task.covers.nnz / task.sensors)
    failed = active * p + z * math.sqrt(active * p * (1 - p)) + (z * z - 1) / 6 * (1 - 2 * p)
    return min(float(failed / active), _MOST_RISK)
