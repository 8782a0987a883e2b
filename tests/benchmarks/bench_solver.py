"""A whole decision, beside GLPK on the printed program, HiGHS, and the paper's route.

Every column starts from the positions and caches nothing. The three alternatives get their
intervals from our geometry, which only helps them. All four must find the same optimum. The
printed program can take many minutes at 50 sensors, so it is stopped at LIMIT_S: its time is then a
lower bound.
"""

import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.peco import merged_milp, peco, printed_milp
from peco_bridge.solver import glpk
from subregions import random_subregion

LIMIT_S = 20
MATHPROG = """
set A; set I; set covers within I cross A;
var X{A} binary; var M{I} integer >= 0; var V{I} integer >= 0;
minimize deviation: sum{i in I} (0.6 * M[i] + 0.4 * V[i]);
s.t. under{i in I}: sum{(i, k) in covers} X[k] + M[i] >= 1;
s.t. over{i in I}: sum{(i, k) in covers} X[k] - V[i] <= 1;
solve; printf "optimum %.9f\\n", deviation;
"""


def ours(problem):
    return decide(peco, problem).objective


def printed(problem):
    printed = printed_milp(problem).as_printed()
    solution = glpk.solve(printed, LIMIT_S)
    return printed.cost @ solution.values if solution and solution.status == "optimal" else np.nan


def highs(problem):
    cover = merged_milp(problem)
    p = cover.reduced().standard_form()
    rows = LinearConstraint(coo_matrix((p.entry_value, (p.entry_row, p.entry_column))), p.row_lower)
    found = milp(
        p.cost / p.cost.max(),
        constraints=rows,
        integrality=p.integer,
        bounds=Bounds(0, p.upper),
        options={"mip_rel_gap": 0},
    )
    return cover.objective(found.x[p.integer] > 0.5)


def glpsol(problem):
    covers = printed_milp(problem).covers
    members = {
        "A": range(covers.shape[1]),
        "I": range(len(covers)),
        "covers": np.argwhere(covers).flat,
    }
    data = "".join(f"set {name} := {' '.join(map(str, v))};\n" for name, v in members.items())
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "peco.mod")
        model.write_text(f"{MATHPROG}data;\n{data}end;\n")
        try:
            command = ["glpsol", "--math", model]
            output = subprocess.check_output(command, text=True, timeout=LIMIT_S)
        except subprocess.TimeoutExpired:
            return np.nan
    return float(re.search(r"optimum (\S+)", output)[1])


def timed(method, problems, repeats):
    """The mean over the problems of the quickest repeat, and the optima."""
    times, optima = [], []
    for problem in problems:
        taken = []
        for _ in range(repeats):
            started = time.perf_counter()
            optimum = method(problem)
            taken.append(time.perf_counter() - started)
        times.append(min(taken))
        optima.append(optimum)
    return np.mean(times), np.array(optima)


if __name__ == "__main__":
    for sensors, count, repeats in ((12, 32, 3), (19, 32, 3), (50, 16, 1)):
        problems = [random_subregion(sensors, seed) for seed in range(count)]
        base_s, expected = timed(ours, problems, repeats)
        print(f"{sensors} sensors, {count} subregions: ours {base_s * 1e3:.2f} ms")
        for method in (printed, highs, glpsol):
            taken_s, optima = timed(method, problems, repeats)
            solved = ~np.isnan(optima)
            np.testing.assert_allclose(optima[solved], expected[solved], atol=1e-6)
            ratio = f"{taken_s * 1e3:.1f} ms, {taken_s / base_s:.1f}×"
            print(f"  {method.__name__}: {ratio}, {solved.sum()} solved in time", flush=True)
