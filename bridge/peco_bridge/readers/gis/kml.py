"""KML, as Google Earth and GDAL write it. It is always in longitude and latitude on WGS 84."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.gis.features import Features, ring_of
from peco_bridge.readers.markup import tag_of


def read(root: Element) -> Features:
    found = Features(DEGREES)
    for index, placemark in enumerate(_named(root, "Placemark")):
        place, parts = f"placemark {index + 1}", list(placemark.iter())
        tags = list(map(tag_of, parts))
        if tags.count("Placemark") > 1:
            raise PlaceError(place, "it holds another placemark, which KML does not allow")
        cells = _cells(placemark, parts, tags)
        for part, tag in zip(parts, tags, strict=True):
            if tag == "Point":
                if len(tuples := _tuples(part)) != 1:
                    raise PlaceError(place, "a point needs one longitude,latitude")
                found.add_point(place, _numbers(tuples[0], place), cells)
            elif tag == "Polygon":
                found.polygons.append((place, _rings(part, place, found)))
        found.lines += tags.count("LineString") + tags.count("Track")
        if not {"Point", "Polygon", "LineString", "LinearRing", "Track"}.intersection(tags):
            found.empty = found.empty or place
    if next(_named(root, "NetworkLink"), None) is not None:
        raise InputError("it links to other files, which are not read; save the places themselves")
    return found


def _named(root: Element, tag: str) -> Iterator[Element]:
    return (element for element in root.iter() if tag_of(element) == tag)


def _children(parents: list[Element], tag: str) -> list[Element]:
    return [child for parent in parents for child in parent if tag_of(child) == tag]


def _text(elements: list[Element]) -> str:
    return (elements[0].text or "").strip() if elements else ""


def _cells(placemark: Element, parts: list[Element], tags: list[str]) -> dict[str, str]:
    cells = {"name": name} if (name := _text(_children([placemark], "name"))) else {}
    for part, tag in zip(parts, tags, strict=True):
        if tag in ("Data", "SimpleData"):
            key = part.get("name", "")
            cells.pop(key.lower(), None)  # a column "Name" beside the placemark's own name
            cells[key] = _text(_children([part], "value") if tag == "Data" else [part])
    return cells


def _tuples(shape: Element) -> list[str]:
    text = _text(_children([shape], "coordinates"))
    limits.require_at_most(text.count(",") // 2, limits.OUTLINE_VERTICES, "vertices")
    words = ",".join(map(str.strip, text.split(",")))  # people put spaces after the commas
    return words.split(maxsplit=limits.OUTLINE_VERTICES)


def _numbers(text: str, place: str) -> list[str]:
    if not 2 <= len(numbers := text.rstrip(",").split(",", 3)) <= 3:
        raise PlaceError(place, f"{text[:40]!r} is not longitude,latitude with an optional height")
    return numbers


def _rings(polygon: Element, place: str, found: Features) -> list[Floats]:
    shell, holes = (
        _children(_children([polygon], side), "LinearRing")
        for side in ("outerBoundaryIs", "innerBoundaryIs")
    )
    if len(shell) != 1:
        raise PlaceError(place, "a polygon needs one outer boundary")
    rings = []
    for tuples in map(_tuples, shell + holes):
        found.count_ring(len(tuples))
        rings.append(ring_of((_numbers(text, place) for text in tuples), place))
    return rings
