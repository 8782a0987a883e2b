"""Solve a choice by our own search, within the time that the leader's slot leaves.

The time is counted, never read from a clock, so the answer is the same on every machine.
"""

import functools
import math
from statistics import NormalDist

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.defaults import LEAST_SOLVE_S
from peco_bridge.geometry.patch import Patch
from peco_bridge.schedulers.coop.choice import Choice
from peco_bridge.schedulers.coop.cost import Terms
from peco_bridge.schedulers.coop.search import search
from peco_bridge.schedulers.coop.shortlist import shortlist
from peco_bridge.schedulers.coop.sink import at_sink, in_sight
from peco_bridge.schedulers.coop.tuning import GRAIN
from peco_bridge.schedulers.problem import Schedule
from peco_bridge.solver.milp import ProgramSize

# Fitted once by tests/benchmarks/calibrate.py. They are part of the model: new values would
# change what a leader finds within its slot.
BASE_S = 1.8e-4
PAIR_S = 4e-9  # for each two sensors that are priced
STEP_S = 1.6e-9

_STEPS_AN_ENTRY = 50  # what a shortlist leaves to the search, for each cell of each sensor
_MOST_ENTRIES = 2e6  # whatever the time, since memory grows with them
_NO_SINK = np.zeros(0, bool)


def work_s(pairs: int, steps: int) -> float:
    """The modelled time of a turn, in the service's seconds."""
    return BASE_S + PAIR_S * pairs + STEP_S * steps


def solve_in_slot(choice: Choice) -> Schedule:
    problem, heard = choice.problem, choice.heard
    slot_s = heard.time_s or math.inf
    time_s = min(slot_s, max(problem.settings.solve_limit_s, LEAST_SOLVE_S))
    pairs = choice.overlaps.size

    living = problem.alive.nonzero()[0]
    prices = np.rint(choice.prices / GRAIN) * GRAIN
    most_entries = min((time_s - work_s(pairs, 0)) / STEP_S / _STEPS_AN_ENTRY, _MOST_ENTRIES)
    listed = shortlist(living, prices, choice.overlaps, most_entries)
    own, own_prices = living[listed], prices[listed]

    positions, ranges_m = choice.discs(own)
    failure_p = choice.failure_p
    assert isinstance(choice.ground, Patch)
    # The ground under other leaders' sensors matters only if they may fail or be cut off.
    shown = len(ranges_m) if problem.sink or failure_p else len(own)
    found = search(
        choice.ground,
        shown,
        choice.disc_m2,
        _terms(choice, own_prices, failure_p),
        (-own_prices).argsort(kind="stable"),
        positions,
        ranges_m,
        float(problem.radio_range_m or 0),
        at_sink(problem, heard.window, positions) if problem.sink else _NO_SINK,
        int((time_s - work_s(pairs, 0)) / STEP_S),
    )

    # As in the integer program, the hole that no choice here can fill is left out of the cost.
    unavoidable = choice.bands.cost(found.out_of_reach)
    weighed_all = len(own) == len(living)
    proven = found.proven and weighed_all
    return Schedule(
        own[found.woken].tolist(),
        objective=found.cost - unavoidable,
        status="optimal" if proven else "feasible",
        size=ProgramSize(found.cells, len(own), found.entries),
        log_prices=choice.log_prices.tolist(),
        bound=found.bound - unavoidable if weighed_all else None,
        modelled_time_s=min(work_s(pairs, found.steps), time_s),
        stopped_by_slot=not proven and time_s == slot_s,
    )


def _terms(choice: Choice, prices: Floats, failure_p: float) -> Terms:
    bands, tuning, risk = choice.bands, choice.tuning, choice.risk
    return Terms(
        prices,
        bands.starts,
        bands.ends,
        bands.rates,
        failure_p=float(failure_p),
        risk=risk,
        z=_upper_quantile(risk),
        # In the first sweep most of the overlap is yet to come, so its lack says nothing.
        with_spread=choice.progress > 0,
        sink_in_sight=in_sight(choice.problem, choice.heard.window),
        # In the first sweep, a later leader may yet wake the relay that a group lacks.
        counts_stranded=choice.progress == 0,
        piece_discs=tuning.piece_discs if choice.progress == 0 else 0.0,
        piece_price=tuning.excess_rate if choice.progress > 0 else 0.0,
    )


@functools.lru_cache(maxsize=16)
def _upper_quantile(risk: float) -> float:
    """Rounded, since its last bits may differ between machines."""
    return round(-NormalDist().inv_cdf(risk), 6)
