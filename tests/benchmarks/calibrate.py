"""Fit the constants of solver/timing.py to GLPK on the reduced program, on this machine."""

import time

import numpy as np
from scipy.optimize import nnls

from peco_bridge.schedulers.peco import merged_program
from peco_bridge.solver import glpk
from peco_bridge.solver.timing import modelled_solve_time_s
from subregions import random_subregion


def solve_time_s(program):
    started = time.perf_counter()
    glpk.solve(program, 600)
    return time.perf_counter() - started


terms, measured, modelled = [], [], []
for sensors in (3, 6, 9, 12, 15, 19, 25, 30, 40, 50):
    programs = [merged_program(random_subregion(sensors, seed)) for seed in range(32)]
    integer_programs = [program.reduced().as_integer_program() for program in programs]
    sizes = [program.reduced_size for program in programs]
    terms.append(np.mean([(1, s.nonzeros, s.nonzeros * s.rows) for s in sizes], axis=0))
    measured.append(np.mean([min(solve_time_s(p) for _ in range(3)) for p in integer_programs]))
    modelled.append(np.mean([modelled_solve_time_s(size) for size in sizes]))
    print(f"{sensors} sensors: {measured[-1] * 1e3:.2f} ms, modelled {modelled[-1] * 1e3:.2f} ms")
fit, _ = nnls(np.array(terms) / np.array(measured)[:, None], np.ones(len(measured)))
print("best fit by relative error: base {:.2g}, nonzero {:.2g}, row·nonzero {:.2g}".format(*fit))
