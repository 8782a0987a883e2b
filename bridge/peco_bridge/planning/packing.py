"""A task and a table of periods × sensors, as the arrays that the kernel works on."""

import math

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Ints, Words
from peco_bridge.planning import kernel
from peco_bridge.planning.kernel import Network, Rota
from peco_bridge.planning.task import Task

_SIMILAR_SENSORS = 10
_MOST_OVERLAP_STEPS = 2e8


def network_of(task: Task) -> Network:
    masks = _as_words(task.covers, task.sensors + 1)
    node, words = (np.ascontiguousarray(indices) for indices in masks.nonzero())
    sizes = np.append(np.diff(task.covers.indptr), 0).astype(np.int64)
    links = np.zeros((1, 1), np.uint64)
    if task.links is not None:
        links = _as_words(task.links, task.sensors + 1)
    return Network(
        masks,
        node.searchsorted(np.arange(task.sensors + 2)),
        words,
        sizes,
        _similar_sensors(task),
        links,
        task.links is not None,
        task.needed,
        float(task.expect_failures),
        task.safety_z,
        _risk(task),
    )


def rota_of(task: Task, net: Network, table: Flags) -> Rota:
    periods, words = len(table), net.masks.shape[1]
    sensor, period = (np.ascontiguousarray(indices) for indices in table.T.nonzero())
    deepest = int(np.bincount(task.covers.indices, minlength=1).max())
    digits = max(deepest, task.level).bit_length() + 1
    excess = np.zeros((periods, words, digits), np.uint64)
    excess[:, :, [d for d in range(digits) if -task.level >> d & 1]] = ~np.uint64(0)
    marks = np.zeros((periods, words, 3), np.uint64)
    marks[:, :, kernel.SHORT] = ~np.uint64(0) if task.level == 1 else 0
    active = np.zeros((periods, task.sensors // 64 + 1), np.uint64)
    active[:, -1] = 1 << task.sensors % 64
    rota = Rota(
        sensor.searchsorted(np.arange(task.sensors + 1)),
        sensor,
        period,
        active,
        excess,
        marks,
        np.zeros(periods, np.int64),
        np.zeros(periods, np.int64),
        np.zeros(periods),
        np.zeros(periods, np.int64),
        np.zeros((4, task.sensors + 1), np.int64),
        np.zeros((2, task.sensors + 1)),
    )
    kernel.fill(net, rota)
    return rota


def table_of(rota: Rota) -> Flags:
    table = np.zeros((len(rota.score), len(rota.first_shift) - 1), bool)
    kept = rota.shift_period >= 0
    table[rota.shift_period[kept], rota.shift_sensor[kept]] = True
    return table


def _as_words(matrix: csr_array, rows: int) -> Words:
    words = np.zeros((rows, -(-matrix.shape[1] // 64)), np.uint64)
    flags = np.zeros(64 * words.shape[1], bool)
    for row in range(matrix.shape[0]):
        columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        flags[columns] = True
        words[row] = np.packbits(flags, bitorder="little").view("<u8")
        flags[columns] = False
    return words


def _similar_sensors(task: Task) -> Ints:
    """For each sensor, the usable others with the largest share of targets in common."""
    steps = (np.bincount(task.covers.indices).astype(float) ** 2).sum()
    sample = task.covers[:, :: math.ceil(max(1, steps / _MOST_OVERLAP_STEPS))].astype(np.float32)
    sizes = np.diff(sample.indptr)
    count = max(1, min(_SIMILAR_SENSORS, int(task.usable.sum()) - 1))
    similar = np.zeros((task.sensors, count), np.int64)
    by_target = sample.T.tocsr()
    for first in range(0, task.sensors, 128):
        rows = np.arange(first, min(first + 128, task.sensors))
        common = (sample[rows] @ by_target).toarray()
        share = common / np.maximum(sizes[rows, None] + sizes - common, 1)
        share[:, ~task.usable] = share[rows - first, rows] = -1
        similar[rows] = np.argsort(-share, axis=1, kind="stable")[:, :count]
    return similar


def _risk(task: Task) -> float:
    """The share of the active sensors that fails in a bad period, by the slack's own formula."""
    p, z = task.expect_failures, task.safety_z
    if p == 0 or task.covers.nnz == 0:
        return 0.0
    # A set with slack covers its targets about once more than the level asks.
    active = (task.level + 1) * task.needed / (task.covers.nnz / task.sensors)
    failed = active * p + z * math.sqrt(active * p * (1 - p)) + (z * z - 1) / 6 * (1 - 2 * p)
    return min(float(failed / active), 0.5)
