"""XML files: Cooja's simulations, and ns-3's animations."""

import re

from peco_bridge.errors import InputError
from peco_bridge.readers.nodes import CONVERT, NodeTable
from peco_bridge.readers.simulators import cooja, ns

_START = re.compile(r"\s*<(\?xml|!|simconf|anim|kml|gpx|graphml|html|svg|osm)")


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def read(text: str) -> NodeTable:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise InputError(f"it is not well-formed XML: {error}") from None
    except DefusedXmlException:
        raise InputError("its XML declares entities, which are not read; remove them") from None
    kind = root.tag.rpartition("}")[2]
    if kind == "simconf":
        return cooja.read_simulation(root)
    if kind == "anim":
        return ns.read_animation(root)
    if kind in ("kml", "gpx"):
        raise InputError(f"{kind.upper()} is not read; convert it: ogr2ogr nodes.geojson FILE")
    raise InputError(f"XML of the kind <{kind}> is not read, only Cooja's and NetAnim's; {CONVERT}")
