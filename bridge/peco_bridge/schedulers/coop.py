"""peco-coop: the cheapest sensors that, with those active elsewhere, hold the target coverage.

    minimise   Σ price·X + Σ rate·u
    such that  Σ a·X + M ≥ 1                      for each cell that no other leader covers
               Σ area·M + unreachable ≤ Σ u       the hole, paid for in bands u of rising rate

docs/coop.md explains the design, and what each part contributes.
"""

from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.areas import cell_areas
from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers.problem import Cooperation, Problem, Schedule
from peco_bridge.solver import glpk
from peco_bridge.solver.cover import ReducedProgram
from peco_bridge.solver.heuristic import local_search
from peco_bridge.solver.program import IntegerProgram, Status


@dataclass(frozen=True)
class Tuning:
    """The design's constants, for a target of 95 %. Seeds below 1000 had no part in them."""

    drain: float = 8.7  # an empty battery costs e to this power times a full one
    scarcity: float = 1.2  # the power by which a sensor is dearer where little energy lies around
    rate: float = 15.0  # typical sensors that a disc's worth of hole costs, at the allowance
    opening_rate: float = 22.0  # the same in the first sweep, where every hole costs alike
    steepness: float = 4.0  # the power by which the rate falls as the hole shrinks
    excess_rate: float = 500.0  # the rate beyond the allowance, in the last sweep
    margin: float = 0.007  # of the area: kept covered beyond the target
    border: float = 0.1  # of the sensing range: the strip outside the field that counts too


_BAND_EDGES = np.array([0, 0.7, 0.85, 1])  # as shares of the allowance
_TUNED_HOLE_SHARE = 0.05
_SLIVER_M2 = 1e-9
_TUNED = Tuning()


def peco_coop(problem: Problem, tuning: Tuning = _TUNED) -> Schedule:
    living = problem.alive.nonzero()[0]
    if len(living) == 0:
        return Schedule([])
    none = np.zeros(0)
    heard = problem.cooperation or Cooperation(none.reshape(0, 2), none, none, problem.subregion)
    log_prices = _log_prices(problem, tuning)
    typical = (heard.log_prices if len(heard.log_prices) else log_prices[living]).mean()
    prices = np.exp((log_prices[living] - typical).clip(-10, 10))

    range_m = float(problem.ranges_m.mean())
    ground = _ground(problem, heard.window, range_m, tuning)
    covers, cell_m2, unreachable_m2 = _open_cells(problem, heard, ground)
    widths_m2, rates = _bands(problem.settings.target_coverage_pct, ground.area, heard, tuning)
    # Areas are counted in sensing discs, so that the rates hold for any range.
    disc_m2 = np.pi * range_m**2
    widths = np.diff(np.maximum(np.cumsum([0, *widths_m2]), unreachable_m2)) / disc_m2
    cells = ReducedProgram(covers.astype(float), prices, cell_m2 / disc_m2, 1)
    program = _with_bands(cells, widths, rates)

    status: Status = "optimal"
    if len(covers) == 0:
        x = np.zeros(len(living))
    elif solution := glpk.solve(program, problem.settings.solve_limit_s):
        x, status = solution.values, solution.status
    else:
        flat = ReducedProgram(cells.covers, prices, cells.penalty * rates[-1], 1)
        x, status = local_search(flat, np.zeros(len(living))), "feasible"
    hole = cells.penalty[cells.covers @ x == 0].sum()
    in_bands = np.diff(np.minimum(np.cumsum([0, *widths]), hole))
    return Schedule(
        living[x > 0].tolist(),
        objective=float(prices @ x + rates @ in_bands),
        status=status,
        size=program.size,
        log_prices=log_prices.tolist(),
    )


def _log_prices(problem: Problem, tuning: Tuning) -> Floats:
    """A sensor is dear when its own battery is low, and when few others could stand in for it."""
    settings = problem.settings
    spare_j = np.maximum(problem.energy_j - settings.threshold_j, 0) + settings.active_period_j / 2
    charge = np.minimum(spare_j / max(settings.battery_j, 1e-9), 2) * problem.alive
    distance = np.hypot(*(problem.positions[:, None] - problem.positions).T)
    overlap = np.maximum(1 - distance / (problem.ranges_m[:, None] + problem.ranges_m), 0)
    around = np.maximum((overlap * charge).sum(axis=1), 1e-6)
    exact: Floats = -tuning.drain * charge - tuning.scarcity * np.log(around)
    return np.round(8 * exact) / 8  # a report has 8 bits for a price


def _ground(problem: Problem, window: Rectangle, range_m: float, tuning: Tuning) -> Rectangle:
    """The part of the window whose coverage is known: unheard sensors reach into its rim."""
    corners = []
    sides = zip(window.corners, problem.field.corners, problem.subregion.corners, strict=True)
    for outwards, (side, field_side, own_side) in zip((-1, -1, 1, 1), sides, strict=True):
        if outwards * (field_side - side) < 1e-6:
            corners.append(side + outwards * tuning.border * range_m)
        else:
            corners.append(outwards * max(outwards * side - range_m, outwards * own_side))
    return Rectangle(*corners)


def _open_cells(
    problem: Problem, heard: Cooperation, ground: Rectangle
) -> tuple[Flags, Floats, float]:
    """Who here covers each cell that the others leave open, its area, and the area none can."""
    own = int(problem.alive.sum())
    positions = np.vstack([problem.positions[problem.alive], heard.positions])
    ranges_m = np.concatenate([problem.ranges_m[problem.alive], heard.ranges_m])
    sets, area_m2 = cell_areas(positions, ranges_m, ground)
    covers = bitsets.unpack(sets, len(positions))
    left_open = ~covers[:, own:].any(axis=1) & (area_m2 > _SLIVER_M2)
    ours = covers[:, :own].any(axis=1)
    kept = left_open & ours
    return covers[kept, :own], area_m2[kept], float(area_m2[left_open & ~ours].sum())


def _bands(
    target_pct: float, ground_m2: float, heard: Cooperation, tuning: Tuning
) -> tuple[Floats, Floats]:
    """The width and rate of each band of the hole. The last one, beyond the allowance, is open.

    In the first sweep most leaders have not spoken, so the size of the hole says nothing and
    the rate is flat. From sweep to sweep it steepens, until the allowance is all but a hard limit.
    """
    hole_share = 1 - target_pct / 100
    # The larger the hole may be, the more ground a sensor adds, and the longer the hole's edge.
    looseness = max(hole_share / _TUNED_HOLE_SHARE, 0.2)
    allowance_m2 = max(hole_share - tuning.margin * np.sqrt(looseness), 0) * ground_m2
    progress = heard.sweep / (heard.sweeps - 1) if heard.sweeps > 1 else 1.0
    middles = (_BAND_EDGES[1:] + _BAND_EDGES[:-1]) / 2
    final = np.append(tuning.rate / looseness * middles**tuning.steepness, tuning.excess_rate)
    rates: Floats = (tuning.opening_rate / looseness) ** (1 - progress) * final**progress
    return np.append(np.diff(_BAND_EDGES) * allowance_m2, np.inf), rates


def _with_bands(cells: ReducedProgram, widths: Floats, rates: Floats) -> IntegerProgram:
    base = cells.as_integer_program()
    sensors, first_band = len(cells.cost), len(base.cost)
    banded = IntegerProgram(
        **vars(base)
        | {
            "cost": np.concatenate([cells.cost, np.zeros(len(cells.penalty)), rates]),
            "upper": np.concatenate([base.upper, widths]),
            "integer": np.concatenate([base.integer, np.zeros(len(rates), bool)]),
        }
    )
    columns = np.arange(sensors, first_band + len(rates))
    values = np.concatenate([cells.penalty, -np.ones(len(rates))])
    return banded.with_rows(np.zeros_like(columns), columns, values, np.zeros(1))
