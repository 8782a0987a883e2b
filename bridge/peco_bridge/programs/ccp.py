"""CCP (Wang, Xing and others, 2003): a node sleeps if each crossing in its disc is covered."""

import math

from peco_bridge.programs.discs import Crossings, Disc
from peco_bridge.programs.withdrawing import Withdrawing


class Ccp(Withdrawing):
    def is_redundant(self, discs: list[Disc]) -> bool:
        crossings = Crossings(self)
        for disc in sorted(discs, key=lambda disc: math.hypot(*disc[:2])):  # near ones settle most
            crossings.cover(disc)
        return crossings.is_covered
