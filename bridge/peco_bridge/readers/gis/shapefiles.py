"""An ESRI shapefile with its siblings, beside it or in one zip archive. pyshp reads the records."""

import codecs
import io
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.files import read_bytes
from peco_bridge.readers.archive import Archive
from peco_bridge.readers.faults import refusing
from peco_bridge.readers.gis.features import Features
from peco_bridge.readers.tables.nodes import require_room

Parts = dict[str, bytes]  # by suffix

_SUFFIXES = (".shp", ".dbf", ".prj", ".cpg")  # the index, .shx, is not needed
_HEADER_BYTES = 100
# A type's last digit is the same with and without heights and measures.
_POINT, _POLYGON, _MULTIPOINT = 1, 5, 8


def recognises(data: bytes) -> bool:
    return data.startswith(b"\x00\x00\x27\x0a")


def parts_beside(path: Path, data: bytes) -> Parts:
    if path.suffix.lower() == ".shx":
        raise InputError("this is a shapefile's index; pass the .shp file")
    parts = {".shp": data}
    for suffix in _SUFFIXES[1:]:
        for sibling in filter(Path.is_file, map(path.with_suffix, (suffix.upper(), suffix))):
            parts[suffix] = read_bytes(sibling)
    return parts


def parts_in(archive: Archive, name: str) -> Parts:
    stem = name[: -len(".shp")].lower()
    members = {member.lower(): member for member in archive.names}
    return {s: archive.read(members[stem + s]) for s in _SUFFIXES if stem + s in members}


def holds_polygons(parts: Parts) -> bool:
    return int.from_bytes(parts[".shp"][32:36], "little") % 10 == _POLYGON


def read(parts: Parts) -> Features:
    system = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    if not system:
        raise InputError("the shapefile names no coordinate system; put its .prj file beside it")
    found = Features(system=system)
    count = _count_records(parts[".shp"])
    # pyshp passes on whatever its parsers raise, and warns about what is checked here.
    with refusing("the shapefile is damaged ({!r:.100})", Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for index, (shape, cells) in enumerate(_records(parts, count)):
            if cells is not None:  # a GIS may only mark a record as deleted
                _add(found, f"shape {index + 1}", shape, cells)
    return found


def _count_records(shp: bytes) -> int:
    """Walks over the records' headers, so that the limits hold before any shape is read."""
    at, count, vertices = _HEADER_BYTES, 0, 0
    end = 2 * int.from_bytes(shp[24:28])
    while at + 12 <= end <= len(shp):
        size, kind = 2 * int.from_bytes(shp[at + 4 : at + 8]), shp[at + 8] % 10
        counts = shp[at + 44 : at + 52].ljust(8, b"\0")  # after the header, the type and the box
        first, second = struct.unpack("<2I", counts) if kind > _POINT else (0, 0)
        points = first if kind == _MULTIPOINT else second
        if max(first * 4, points * 16) > size or size < 4:
            break
        at, count, vertices = at + 8 + size, count + 1, vertices + max(first, points)
        limits.require_at_most(count, limits.NODES, "shapes")
        limits.require_at_most(vertices, limits.OUTLINE_VERTICES, "vertices")
    if at != end or end > len(shp):
        raise InputError("the shapefile is damaged or cut short")
    return count


def _records(parts: Parts, count: int) -> Iterator[tuple[Any, dict[str, str] | None]]:
    import shapefile

    shp = parts[".shp"][: 2 * int.from_bytes(parts[".shp"][24:28])]
    shapes = shapefile.Reader(shp=io.BytesIO(shp)).iterShapes()
    if ".dbf" not in parts:
        return ((shape, {}) for shape in shapes)
    table = shapefile.Reader(
        dbf=io.BytesIO(parts[".dbf"]), encoding=_encoding(parts), encodingErrors="replace"
    )
    if table.numRecords != count:
        raise InputError(f"the shapefile has {count} shapes, but {table.numRecords} rows in .dbf")
    names = [field[0] for field in table.fields[1:]]
    require_room(count, len(names))
    rows = (
        None if row is None else dict(zip(names, map(_cell, row), strict=True))
        for row in map(table.record, range(count))
    )
    return zip(shapes, rows, strict=True)


def _encoding(parts: Parts) -> str:
    """As the .cpg file says. Without it, text that is not UTF-8 is taken for Windows-1252."""
    name = parts.get(".cpg", b"").decode("ascii", "replace").strip().removeprefix("ANSI ")
    name = f"iso8859-{name[4:]}" if name.startswith("8859") and name.isdecimal() else name
    try:
        return codecs.lookup(f"cp{name}" if name.isdecimal() else name).name
    except (LookupError, ValueError):
        rows = parts[".dbf"][int.from_bytes(parts[".dbf"][8:10], "little") :]
        return "cp1252" if "\ufffd" in rows.decode(errors="replace") else "utf-8"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")  # a GIS often stores ids so
    return "" if value is None else str(value).strip()


def _add(found: Features, place: str, shape: Any, cells: dict[str, str]) -> None:
    kind = shape.shapeType % 10
    if not shape.points:
        found.empty = found.empty or place
    elif kind in (_POINT, _MULTIPOINT) and shape.shapeType < 30:
        heights = list(getattr(shape, "z", None) or [""] * len(shape.points))
        for point, z in zip(shape.points, heights, strict=True):
            found.add_point(place, [str(point[0]), str(point[1]), str(z)], cells)
    elif kind == _POLYGON:
        rings = np.split(np.array(shape.points, float)[:, :2], list(shape.parts)[1:])
        for ring in rings:
            found.count_ring(len(ring))
        found.ring_sets.append((place, rings))
    else:
        found.lines += 1
