"""Measured links, and a sink that takes the place of one of the nodes."""

from pathlib import Path

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.links import Measured
from peco_bridge.parameters.radio import AT_NODE
from peco_bridge.readers.links_file import read_links
from peco_bridge.scenario.parameters import Scenario


def links_and_sink(
    s: Scenario, ids: tuple[str, ...], positions: Floats, field: Rectangle
) -> tuple[Measured | None, int | None]:
    """The links, with the sink numbered last, and which of the nodes it replaces."""
    measured = read_links(Path(s.links), ids) if s.links else None
    sink, replaced = s.sink or ("centre" if s.traits.plans_at_sink else None), None
    if isinstance(sink, str) and sink.startswith(AT_NODE):
        if (name := sink.removeprefix(AT_NODE)) not in ids:
            raise InputError(f"--sink {sink}: no node has that id; the first is {ids[0]!r}")
        replaced = ids.index(name)
    elif measured and sink:
        linked = np.unique(measured.receivers)
        replaced = int(linked[np.hypot(*(positions[linked] - field.centre).T).argmin()])
        if sink != "centre":
            raise InputError(
                "a sink at X,Y has no measured links; put it in a node's place, as with "
                f"--sink {AT_NODE}{ids[replaced]}, which is nearest to the centre"
            )
    if replaced is None:
        return measured, None
    if len(ids) == 1:
        raise InputError("the sink would take the place of the only node")
    return measured and measured.with_last(replaced, len(ids)), replaced
