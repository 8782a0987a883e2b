"""A task as the kernel's arrays, and its sensors in blocks that can be worked on at once."""

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Ints
from peco_bridge.geometry.words import WORD_BITS, ZERO
from peco_bridge.planning.large import kernel
from peco_bridge.planning.large.kernel import Discs, Shifts
from peco_bridge.planning.task import Task
from peco_bridge.solver.similarity import similar_sensors

_SIMILAR_SENSORS = 8
_BLOCK_SENSORS = 32  # small enough for 2,000 nodes to keep a few cores busy
_MOST_OVERLAP_STEPS = 4000  # for each sensor. Beyond it, a sample of the targets is compared


def discs_of(task: Task) -> Discs:
    covers = task.covers.sorted_indices()
    sensor = np.repeat(np.arange(task.sensors), np.diff(covers.indptr))
    word = covers.indices // WORD_BITS
    starts = np.flatnonzero((np.diff(word, prepend=-1) != 0) | (np.diff(sensor, prepend=-1) != 0))
    bits = np.uint64(1) << (covers.indices % WORD_BITS).astype(np.uint64)
    first = sensor[starts].searchsorted(np.arange(task.sensors + 1))
    masks = np.bitwise_or.reduceat(bits, starts)
    most_steps = _MOST_OVERLAP_STEPS * task.sensors
    similar = similar_sensors(task.covers, task.usable, _SIMILAR_SENSORS, most_steps)
    return Discs(first, word[starts].astype(np.int64), masks, similar)


def shifts_of(task: Task, discs: Discs, table: Flags) -> tuple[Shifts, Ints]:
    """From a table of periods × sensors. Also the targets that each period covers."""
    sensor, period = (np.ascontiguousarray(indices) for indices in table.T.nonzero())
    shape = (-(-task.targets // WORD_BITS), len(table))
    digits = int(np.bincount(task.covers.indices).max()).bit_length()
    shifts = Shifts(
        first=sensor.searchsorted(np.arange(task.sensors + 1)),
        periods=period,
        active=np.zeros(table.T.shape, bool),
        depth=np.zeros((*shape, digits), np.uint64),
        dark=np.full(shape, ~ZERO),
        single=np.zeros(shape, np.uint64),
    )
    covered = np.zeros(len(table), np.int64)
    kernel.fill(discs, shifts, covered)
    return shifts, covered


def phases_of(task: Task, discs: Discs) -> list[Ints]:
    """Each phase has blocks, as rows of sensors, of which no two touch the same word of targets.

    Neighbouring targets have neighbouring numbers, so sensors with the same middle one lie close.
    """
    sizes = np.diff(task.covers.indptr)
    sensors = np.flatnonzero(task.usable & (sizes > 0))
    middles = task.covers.indices[task.covers.indptr[sensors] + sizes[sensors] // 2]
    sensors = sensors[middles.argsort(kind="stable")]
    blocks = np.pad(sensors, (0, -len(sensors) % _BLOCK_SENSORS), constant_values=-1)
    blocks = blocks.reshape(-1, _BLOCK_SENSORS)

    touched = np.column_stack([sensors, discs.similar[sensors]])
    block = np.repeat(np.arange(len(sensors)) // _BLOCK_SENSORS, touched.shape[1])
    shape = (len(blocks), task.sensors)
    members = csr_array((np.ones(len(block), bool), (block, touched.ravel())), shape=shape)
    words = members @ csr_array((np.ones(len(discs.words), bool), discs.words, discs.first))
    clashes = (words @ words.T).tocsr()
    phase = np.full(len(blocks), -1)
    for k in range(len(blocks)):
        taken = set(phase[clashes.indices[clashes.indptr[k] : clashes.indptr[k + 1]]].tolist())
        phase[k] = min(set(range(len(taken) + 1)) - taken)
    return [blocks[phase == number] for number in range(phase.max(initial=-1) + 1)]
