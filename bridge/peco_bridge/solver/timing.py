"""How long a solve takes in the simulation: a fixed function of the MILP's size."""

from peco_bridge.solver.milp import ProgramSize

# Fitted once by tests/benchmarks/calibrate.py, to GLPK on the reduced MILP without our
# presolve. They are part of the model: new values would change every run's results.
_BASE_S = 9e-5
_NONZERO_S = 1.3e-6
_ROW_NONZERO_S = 1.9e-10


def modelled_solve_time_s(size: ProgramSize) -> float:
    return _BASE_S + size.nonzeros * (_NONZERO_S + _ROW_NONZERO_S * size.rows)
