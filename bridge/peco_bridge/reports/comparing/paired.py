"""A paired test, and its correction for the number of comparisons."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtr

SIGNIFICANCE = 0.05
_ROUNDING = 1e-9  # differences that agree this far, relatively or absolutely, are the same


def paired_p(differences: Sequence[float]) -> float | None:
    """The two-sided p of a paired t test, from each network's difference. None for fewer than 2.

    Lifetimes are whole numbers, so a few networks may all differ by the same. Then t is infinite,
    and would claim a certainty that is not there, so the sign test's p is given.
    """
    values, count = np.array(differences, float), len(differences)
    if count < 2:
        return None
    if np.allclose(values, values[0], _ROUNDING, _ROUNDING):
        return 1.0 if abs(values[0]) <= _ROUNDING else 0.5 ** (count - 1)
    t = values.mean() / values.std(ddof=1) * math.sqrt(count)
    return float(2 * stdtr(count - 1, -abs(t)))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. None stays None, and counts as no test."""
    ranked = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, place) in enumerate(ranked):
        corrected[place] = highest = max(highest, min(1.0, (len(ranked) - rank) * p))
    return corrected


def is_significant(p: float | None) -> bool:
    return p is not None and p < SIGNIFICANCE


def p_text(p: float | None) -> str:
    """What is significant is not rounded up to 0.050."""
    if p is None:
        return "–"
    shown = min(p, SIGNIFICANCE - 0.001) if is_significant(p) else p
    return "< 0.001" if p < 0.001 else f"{shown:.3f}"
