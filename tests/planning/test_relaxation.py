"""The linear programs that column generation keeps in GLPK, against SciPy's HiGHS."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

from peco_bridge.solver import glpk
from peco_bridge.solver.milp import Milp


def packing(capacity):
    """Maximise one column that uses every row."""
    rows = np.arange(len(capacity))
    column = (np.array([-1.0]), np.array([np.inf]), np.array([False]))
    entries = (rows, np.zeros_like(rows), np.ones(len(rows)))
    return Milp(*column, np.full(len(rows), -np.inf), capacity, *entries)


def test_added_columns_give_the_optimum_and_duals_of_the_whole_program():
    rng = np.random.default_rng(0)
    capacity = rng.uniform(1, 9, 12)
    matrix = np.column_stack([np.ones(12), rng.random((12, 20)) < 0.4])
    with glpk.relaxation(packing(capacity)) as milp:
        for column in matrix.T[1:]:
            milp.add_column(-1, np.flatnonzero(column))
            minimum = milp.minimum(dual=False)
        assert minimum == pytest.approx(linprog(-np.ones(21), matrix, capacity).fun)
        assert milp.values(21).sum() == pytest.approx(-minimum)
        assert milp.duals() @ capacity == pytest.approx(minimum)
        assert milp.pivots > 0
        milp.set_bounds(np.array([10.0]), np.array([11.0]))
        assert milp.minimum(dual=True) == math.inf


def test_what_would_abort_glpk_is_refused():
    with glpk.relaxation(packing(np.ones(2))) as milp:
        with pytest.raises(ValueError, match="inside the matrix"):
            milp.add_column(-1, np.array([2]))
        with pytest.raises(ValueError, match="fewer than 2 columns"):
            milp.values(2)
