"""The constants of peco-coop's design."""

from dataclasses import dataclass

# The search takes areas, prices and rates as whole multiples of this. Their sums are then exact,
# so switching a sensor on and off again leaves no trace, and ties fall alike on every processor.
GRAIN = 2.0**-30


@dataclass(frozen=True)
class Tuning:
    """Rates are for a target of 95 % without failures. Seeds below 1000 had no part in them."""

    drain: float = 8.7  # an empty battery costs e to this power times a full one
    scarcity: float = 1.2  # the power by which a sensor is dearer where little energy lies around
    rate: float = 15.0  # typical sensors that a disc's worth of hole costs, at the allowance
    opening_rate: float = 22.0  # the same in the first sweep, where every hole costs alike
    steepness: float = 4.0  # the power by which the rate falls as the hole shrinks
    excess_rate: float = 500.0  # the rate beyond the allowance, in the last sweep
    # Kept covered beyond the target, in discs: the excess rate makes that worth many sensors, and
    # it takes up the rounding of the positions in a report.
    margin_discs: float = 0.03
    window_margin: float = 0.004  # of the area, besides, where a window lacks some of the field
    risk: float = 0.01  # the chance in a period that failures take more than the slack
    # The same where nobody announced them. The first miss has then come with the first failure,
    # so the aim is to hold as many periods as can be, and nine in ten.
    unannounced_risk: float = 0.11
    piece_discs: float = 1.0  # the hole that a group cut off from the sink counts as, at first
