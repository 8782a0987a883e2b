"""The only module that speaks to GLPK. It is not re-entrant: use processes, never threads."""

import ctypes
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import swiglpk as glp

from peco_bridge.arrays import Floats, Ints
from peco_bridge.errors import InputError, PecoError
from peco_bridge.solver.milp import Milp, Solution

_INTEGRAL = 1e-7


def version() -> str:
    return str(glp.glp_version())


def solve(milp: Milp, time_limit_s: float, start: Floats | None = None) -> Solution | None:
    """The optimum, the best solution found in time, or None if the time gave none.

    `start` is a solution for the integer columns, which the search then has only to beat.
    Raises PecoError if the MILP is infeasible or unbounded.
    """
    deadline = time.monotonic() + time_limit_s
    if time_limit_s <= 0:
        return None
    columns = (milp.integer.nonzero()[0] + 1).tolist()
    with _loaded(milp) as problem:
        has_start = start is not None and _enter(problem, milp, start, deadline)
        if not _solve_relaxation(problem, deadline):
            return None
        relaxed = float(glp.glp_get_obj_val(problem))
        values = np.array([glp.glp_get_col_prim(problem, j) for j in columns])
        if np.abs(values - values.round()).max(initial=0) < _INTEGRAL:
            return Solution(values.round(), "optimal", relaxed)

        options = glp.glp_iocp()
        glp.glp_init_iocp(options)
        options.tol_obj = 1e-10  # the default prunes real improvements under DiLCO's weights
        options.tm_lim = _milliseconds_until(deadline)
        options.use_sol = has_start
        code = glp.glp_intopt(problem, options)
        status = glp.glp_mip_status(problem)
        if code == glp.GLP_ETMLIM and status == glp.GLP_UNDEF:
            return None
        if status not in (glp.GLP_OPT, glp.GLP_FEAS):
            raise PecoError(f"GLPK found no integer solution (code {code}, status {status})")
        values = np.array([glp.glp_mip_col_val(problem, j) for j in columns])
        if status == glp.GLP_OPT:
            return Solution(values.round(), "optimal", float(glp.glp_mip_obj_val(problem)))
        return Solution(values.round(), "feasible", relaxed)


def write_lp(milp: Milp, column_names: Sequence[str], path: Path) -> None:
    """Save a MILP in the CPLEX LP format, which `glpsol --lp` reads."""
    with _loaded(milp) as problem:
        for j, name in enumerate(column_names, 1):
            glp.glp_set_col_name(problem, j, name)
        if glp.glp_write_lp(problem, None, str(path)) != 0:
            raise InputError(f"cannot write {path}")


class Relaxation:
    """A MILP without its whole numbers, kept in GLPK to be changed and solved many times.

    Each solve starts from the last basis. Get one from `relaxation`.
    """

    def __init__(self, problem: Any) -> None:
        self._problem = problem

    def add_column(self, cost: float, rows: Ints) -> None:
        """A column from 0 to infinity, with a 1 in each of `rows`."""
        rows = np.unique(rows)
        if len(rows) == 0 or rows[0] < 0 or rows[-1] >= glp.glp_get_num_rows(self._problem):
            raise ValueError("a column needs an entry, and each must be inside the matrix")
        column = glp.glp_add_cols(self._problem, 1)
        glp.glp_set_obj_coef(self._problem, column, float(cost))
        glp.glp_set_col_bnds(self._problem, column, glp.GLP_LO, 0.0, 0.0)
        places = _c_array(glp.intArray, (rows + 1).astype(np.intc))
        ones = _c_array(glp.doubleArray, np.ones(len(rows)))
        glp.glp_set_mat_col(self._problem, column, len(rows), places, ones)

    def set_costs(self, costs: Floats) -> None:
        """New costs for the first columns."""
        self._require_columns(len(costs))
        for column, cost in enumerate(costs.tolist(), 1):
            glp.glp_set_obj_coef(self._problem, column, cost)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """New bounds for the first columns."""
        self._require_columns(len(lower))
        _set_bounds(glp.glp_set_col_bnds, self._problem, lower, upper)

    def minimum(self, *, dual: bool) -> float:
        """The optimum, or infinity if there is no solution.

        The dual simplex suits changed bounds, and the primal one new columns or costs.
        """
        options = glp.glp_smcp()
        glp.glp_init_smcp(options)
        options.meth = glp.GLP_DUALP if dual else glp.GLP_PRIMAL
        options.it_lim = 100_000  # ends a stall at the same step on every machine
        code = glp.glp_simplex(self._problem, options)
        status = glp.glp_get_status(self._problem)
        if code != 0 or status not in (glp.GLP_OPT, glp.GLP_NOFEAS):
            raise PecoError(f"GLPK could not solve the relaxation (code {code}, status {status})")
        return float(glp.glp_get_obj_val(self._problem)) if status == glp.GLP_OPT else math.inf

    def values(self, count: int) -> Floats:
        """The values of the first columns."""
        self._require_columns(count)
        return np.array([glp.glp_get_col_prim(self._problem, j + 1) for j in range(count)])

    def duals(self) -> Floats:
        """How much the optimum rises with each row's bound."""
        rows = range(glp.glp_get_num_rows(self._problem))
        return np.array([glp.glp_get_row_dual(self._problem, i + 1) for i in rows])

    @property
    def pivots(self) -> int:
        """The simplex steps so far: a measure of work that does not depend on the clock."""
        return int(glp.glp_get_it_cnt(self._problem))

    def _require_columns(self, count: int) -> None:
        if count > glp.glp_get_num_cols(self._problem):
            raise ValueError(f"the MILP has fewer than {count} columns")


@contextmanager
def relaxation(milp: Milp) -> Iterator[Relaxation]:
    with _loaded(milp) as problem:
        yield Relaxation(problem)


def _enter(problem: Any, milp: Milp, start: Floats, deadline: float) -> bool:
    """GLPK takes a first solution only from an earlier solve, so one is made with no choice."""
    lower, upper = np.zeros(milp.size.columns), milp.upper.copy()
    lower[milp.integer] = upper[milp.integer] = start
    _set_bounds(glp.glp_set_col_bnds, problem, lower, upper)
    has_entered = _solve_relaxation(problem, deadline) and glp.glp_intopt(problem, None) == 0
    _set_bounds(glp.glp_set_col_bnds, problem, np.zeros_like(lower), milp.upper)
    glp.glp_std_basis(problem)
    return has_entered


def _solve_relaxation(problem: Any, deadline: float) -> bool:
    # No cost here is negative, so the slack basis is dual feasible and there is no first phase.
    options = glp.glp_smcp()
    glp.glp_init_smcp(options)
    options.meth = glp.GLP_DUALP
    options.r_test = glp.GLP_RT_FLIP
    options.tm_lim = _milliseconds_until(deadline)
    code = glp.glp_simplex(problem, options)
    if code == glp.GLP_ETMLIM:
        return False
    status = glp.glp_get_status(problem)
    if code != 0 or status != glp.GLP_OPT:
        raise PecoError(f"GLPK could not solve the relaxation (code {code}, status {status})")
    return True


def _milliseconds_until(deadline: float) -> int:
    return max(1, int(min(deadline - time.monotonic(), 1e6) * 1000))


@contextmanager
def _loaded(milp: Milp) -> Iterator[Any]:
    _validate(milp)
    size = milp.size
    glp.glp_term_out(glp.GLP_OFF)
    problem = glp.glp_create_prob()
    try:
        glp.glp_add_cols(problem, size.columns)
        glp.glp_add_rows(problem, size.rows)
        for j, cost in enumerate(milp.cost.tolist(), 1):
            glp.glp_set_obj_coef(problem, j, cost)
        for j in (milp.integer.nonzero()[0] + 1).tolist():
            glp.glp_set_col_kind(problem, j, glp.GLP_IV)
        _set_bounds(glp.glp_set_col_bnds, problem, np.zeros(size.columns), milp.upper)
        _set_bounds(glp.glp_set_row_bnds, problem, milp.row_lower, milp.row_upper)
        entries = (
            _c_array(glp.intArray, (milp.entry_row + 1).astype(np.intc)),
            _c_array(glp.intArray, (milp.entry_column + 1).astype(np.intc)),
            _c_array(glp.doubleArray, milp.entry_value.astype(np.double)),
        )
        if glp.glp_check_dup(size.rows, size.columns, size.nonzeros, *entries[:2]) != 0:
            raise ValueError("an entry of the MILP is repeated or outside the matrix")
        glp.glp_load_matrix(problem, size.nonzeros, *entries)
        yield problem
    finally:
        glp.glp_delete_prob(problem)


def _validate(milp: Milp) -> None:
    """GLPK answers these faults with abort(), so they must not reach it."""
    size = milp.size
    if size.rows == 0 or size.columns == 0:
        raise ValueError("a MILP needs a row and a column")
    if not len(milp.entry_row) == len(milp.entry_column) == size.nonzeros:
        raise ValueError("the MILP's entry arrays differ in length")
    if not math.isfinite(milp.cost.sum() + milp.entry_value.sum()):
        raise ValueError("a coefficient of the MILP is not finite")


def _set_bounds(setter: Any, problem: Any, lower: Floats, upper: Floats) -> None:
    kinds = np.where(lower == upper, glp.GLP_FX, glp.GLP_DB)
    kinds[upper == np.inf] = glp.GLP_LO
    kinds[lower == -np.inf] = glp.GLP_UP
    bounds = zip(kinds.tolist(), lower.tolist(), upper.tolist(), strict=True)
    for index, (kind, low, high) in enumerate(bounds, 1):
        setter(problem, index, kind, low, high)


def _c_array(kind: Any, values: np.ndarray[Any, Any]) -> Any:
    """A GLPK array, which starts at index 1. swiglpk's own converters abort on valid input."""
    array = kind(len(values) + 1)
    ctypes.memmove(int(array.cast()) + values.itemsize, values.ctypes.data, values.nbytes)
    return array
