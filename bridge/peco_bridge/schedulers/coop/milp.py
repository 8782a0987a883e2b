"""The choice as an integer program for GLPK: without a slot, a sink or failures.

minimise   Σ price·X + Σ rate·u
such that  Σ a·X + M ≥ 1        for each cell that only this leader's sensors can cover
           Σ area·M ≤ Σ u       the hole that it leaves, paid for in bands u of rising rate
"""

from dataclasses import replace

import numpy as np

from peco_bridge.arrays import Flags, Floats
from peco_bridge.geometry import bitsets
from peco_bridge.schedulers.coop.choice import Choice
from peco_bridge.schedulers.coop.holes import Bands
from peco_bridge.schedulers.problem import Schedule
from peco_bridge.solver import glpk
from peco_bridge.solver.cover import ReducedMilp
from peco_bridge.solver.heuristic import local_search
from peco_bridge.solver.milp import Milp

_SLIVER_M2 = 1e-9


def solve_with_glpk(choice: Choice) -> Schedule:
    covers, areas, out_of_reach = _open_cells(choice)
    bands, prices = choice.bands, choice.prices
    cells = ReducedMilp(covers.astype(float), prices, areas, level=1)
    milp = _with_bands(cells, bands, out_of_reach)
    if len(areas) == 0:
        return Schedule([], size=milp.size, log_prices=choice.log_prices.tolist())

    solution = glpk.solve(milp, choice.problem.settings.solve_limit_s)
    if solution is None:
        at_highest_rate = replace(cells, penalty=areas * bands.rates[-1])
        woken = local_search(at_highest_rate, np.zeros(len(prices))) > 0
    else:
        woken = solution.values > 0
    left_open = float(areas[~covers[:, woken].any(axis=1)].sum())
    hole_cost = bands.cost(out_of_reach + left_open) - bands.cost(out_of_reach)
    return Schedule(
        choice.problem.alive.nonzero()[0][woken].tolist(),
        objective=float(prices[woken].sum()) + hole_cost,
        status=solution.status if solution else "feasible",
        size=milp.size,
        log_prices=choice.log_prices.tolist(),
        bound=solution.bound if solution else 0.0,
    )


def _open_cells(choice: Choice) -> tuple[Flags, Floats, float]:
    """Who here covers each cell that the others leave open, its area, and the area none can."""
    positions, ranges_m = choice.discs(choice.problem.alive)
    sets, area_m2 = choice.ground.cell_areas(positions, ranges_m)
    by_us, by_others = np.hsplit(bitsets.unpack(sets, len(positions)), [len(choice.prices)])
    is_open = ~by_others.any(axis=1) & (area_m2 > _SLIVER_M2)
    in_reach = by_us.any(axis=1)
    areas = area_m2 / choice.disc_m2
    ours = is_open & in_reach
    return by_us[ours], areas[ours], float(areas[is_open & ~in_reach].sum())


def _with_bands(cells: ReducedMilp, bands: Bands, out_of_reach: float) -> Milp:
    """Its columns are every X, then every M, then every u."""
    # The area that no sensor here can cover has filled the first bands already.
    widths = np.maximum(bands.ends, out_of_reach) - np.maximum(bands.starts, out_of_reach)
    covering = cells.standard_form()
    banded = replace(
        covering,
        cost=np.concatenate([cells.cost, np.zeros(len(cells.penalty)), bands.rates]),
        upper=np.concatenate([covering.upper, widths]),
        integer=np.concatenate([covering.integer, np.zeros(len(widths), bool)]),
    )
    every_m_and_u = np.arange(len(cells.cost), len(banded.cost))
    hole_less_bands = np.concatenate([cells.penalty, -np.ones(len(widths))])
    return banded.with_rows(
        np.zeros_like(every_m_and_u), every_m_and_u, hole_less_bands, row_upper=np.zeros(1)
    )
