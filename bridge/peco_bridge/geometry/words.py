"""What kernels need for the sets of `bitsets`: member k is bit k % 64 of word k // 64."""

from typing import Any

import numpy as np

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
