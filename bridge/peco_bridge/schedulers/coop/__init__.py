"""peco-coop: the cheapest sensors that, with those active elsewhere, hold the target coverage.

Start with `turn.py`. docs/explanation/our-protocols.md explains the design.
"""

from peco_bridge.schedulers.coop.tuning import Tuning
from peco_bridge.schedulers.coop.turn import peco_coop

__all__ = ["Tuning", "peco_coop"]
