"""Well-known text, with one shape or several in a row, and PostGIS's SRID=…; before them.

Shapely's reader is not used, as it would take a large text whole, and names no place in its errors.
"""

import re
from collections.abc import Iterator

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.coordinates import BARE_WKT
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.gis.features import Features, ring_of

_KIND = r"((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*+(?:ZM|Z|M)?\s*+"
_SRID = r"(?:SRID\s*+=\s*+(\d{1,6})\s*+;\s*+)?"
_HEAD = re.compile(rf'[\s,;"]*+{_SRID}{_KIND}(EMPTY|(?=\())', re.IGNORECASE)
_COMMENT = re.compile(r"^[ \t]*(#|--).*", re.MULTILINE)
_FIRST = re.compile(rf'(?:\s*+(?:#|--).*+)*+\s*+"?{_SRID}{_KIND}(EMPTY|\()', re.IGNORECASE)
_OPEN = re.compile(r"[\s,]*+\(")
_CLOSE = re.compile(r"\s*+\)")
_LIST = re.compile(r"[\s,]*+\(([^()]*+)\)")
_END = re.compile(r'[\s,;"]*+\Z')
_POLYGON_CELL = re.compile(
    r"(SRID=\d{1,6};)?(MULTI)?POLYGON ?Z?M? ?\([-+0-9.eE,() ]*\)", re.IGNORECASE
)
_DEEPEST = 32


def recognises(text: str) -> bool:
    """A table that has a column of WKT goes on after its first shape, so it is not taken."""
    if (first := _FIRST.match(text)) is None:
        return False
    line = text[first.end() : first.end() + 1000].partition("\n")[0]
    return first[2].upper() != "POINT" or not re.search(r'\)"?\s*[,;\t|]\s*"?(?!POINT)\w', line)


def polygons_among(text: str) -> str:
    """The polygons in a table that a GIS or a database saved, a line each."""
    limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
    return "\n".join(found[0] for found in _POLYGON_CELL.finditer(_COMMENT.sub("", text)))


def read(text: str) -> Features:
    limits.require_at_most(text.count(","), limits.OUTLINE_VERTICES, "vertices")
    limits.require_at_most(text.count("("), 2 * limits.NODES, "shapes")
    reader = _Reader(_COMMENT.sub("", text))
    while not reader.takes(_END):
        reader.shape(0)
    if len(reader.systems) > 1:
        raise InputError("its shapes name different SRIDs; convert them to one")
    found = reader.found
    found.system = next(iter(reader.systems), None)
    found.unit = "" if found.system else BARE_WKT
    return found


class _Reader:
    def __init__(self, text: str) -> None:
        self.found = Features()
        self.systems: set[str] = set()
        self._text, self._at, self._count = text, 0, 0

    def takes(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def shape(self, depth: int) -> None:
        self._count += 1
        limits.require_at_most(self._count, limits.NODES + 1, "shapes")
        srid, kind, empty = self._needs(_HEAD, "a POINT, POLYGON or other shape").groups()
        kind, place = kind.upper(), f"shape {self._count}"
        if srid and int(srid):  # 0 is PostGIS's unknown system
            self.systems.add(f"EPSG:{int(srid)}")
        if empty:
            self.found.empty = self.found.empty or place
        elif kind == "GEOMETRYCOLLECTION":
            limits.require_at_most(depth, _DEEPEST, "collections inside each other")
            for _ in self._members():
                self.shape(depth + 1)
        elif kind.endswith("POLYGON"):
            for _ in self._members() if kind == "MULTIPOLYGON" else [None]:
                self.found.polygons.append((place, [self._ring(place) for _ in self._members()]))
        else:
            is_flat = _LIST.match(self._text, self._at) is not None
            for _ in [None] if is_flat else self._members():
                for xyz in self._vertices(place):
                    if kind.endswith("POINT"):
                        self.found.add_point(place, xyz, {})
            self.found.lines += kind.endswith("LINESTRING")

    def _needs(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if (found := self.takes(pattern)) is None:
            line = self._text.count("\n", 0, self._at) + 1
            rest = self._text[self._at : self._at + 30].strip()
            seen = repr(rest) if rest else "the end of the file"
            raise PlaceError(f"line {line}", f"this WKT needs {what}, not {seen}")
        return found

    def _members(self) -> Iterator[None]:
        """One turn for each member of a list in brackets."""
        self._needs(_OPEN, "an opening bracket")
        while not self.takes(_CLOSE):
            yield None

    def _vertices(self, place: str) -> Iterator[list[str]]:
        for text in self._needs(_LIST, "coordinates in brackets")[1].split(","):
            if not 2 <= len(numbers := text.split(maxsplit=4)) <= 4:
                cause = f"{text.strip()[:40]!r} is not x and y with a space between"
                raise PlaceError(place, cause)
            yield numbers

    def _ring(self, place: str) -> Floats:
        ring = ring_of(self._vertices(place), place)
        self.found.count_ring(len(ring))
        return ring
