"""What kernels need for the sets of `bitsets`: member k is bit k % 64 of word k // 64.

The coverage counter holds a number for each of 64 targets in a few words, one for each binary
digit, so that one addition serves them all. Negative numbers are in two's complement.
"""

from typing import Any

import numpy as np

from peco_bridge.arrays import Words
from peco_bridge.compiled import inlined_kernel

WORD_BITS = 64
ZERO, ONE = np.uint64(0), np.uint64(1)


@inlined_kernel
def count_bits(word: Any) -> int:
    """Sums of 2, 4 and 8 bits, then of all. LLVM knows this idiom, and emits one instruction."""
    word = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@inlined_kernel
def first_member(index: int, word: Any) -> int:
    """Of a word that stands at this index in its set. `word & (word - ONE)` is the rest."""
    return WORD_BITS * index + count_bits(~word & (word - ONE))


@inlined_kernel
def add_member(members: Words, k: int, is_member: Any) -> None:
    members[k >> 6] |= np.uint64(is_member) << np.uint64(k & WORD_BITS - 1)


def new_counts(shape: tuple[int, ...], deepest: int, level: int) -> Words:
    """Each target's active sensors less the level, while none is active. The digits come last."""
    digits = max(deepest, level).bit_length() + 1  # and the sign
    counts = np.zeros((*shape, digits), np.uint64)
    counts[..., [digit for digit in range(digits) if -level >> digit & 1]] = ~ZERO
    return counts


@inlined_kernel
def add_to_counts(digits: Words, targets: Any, takes_away: bool) -> tuple[Any, Any, Any]:
    """Add 1 to some of a word's targets, or take 1. Gives those that are then at -1, 0 and 1."""
    carry, borrow = targets, ~ZERO if takes_away else ZERO
    minus_one, above_one = ~ZERO, ZERO
    for digit in range(len(digits)):
        before = digits[digit]
        digits[digit] = before ^ carry
        minus_one &= before ^ carry
        if digit > 0:
            above_one |= before ^ carry
        carry &= before ^ borrow
    return minus_one, ~above_one & ~digits[0], ~above_one & digits[0]
