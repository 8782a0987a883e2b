"""XML text as a tree, within limits that bound the memory."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.faults import refusing

_START = re.compile(r"\s*<(\?xml|!|simconf|anim|kml|gpx|graphml|html|svg|osm)")


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def parsed(text: str) -> Element:
    require_plain(text)
    limits.require_at_most(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements")
    with refusing("it is not well-formed XML: {}", ElementTree.ParseError):
        return ElementTree.fromstring(text.strip())


def require_plain(text: str) -> None:
    """Refuses what would let a small text grow without bound as it is parsed."""
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise InputError("its XML declares entities or defaults, which are not read; remove them")
    limits.require_at_most(text.count("="), limits.XML_ATTRIBUTES, "XML attributes")


def tag_of(element: Element) -> str:
    """Its name without the namespace."""
    return element.tag.rpartition("}")[2]
