"""Find where a table in text starts, how its lines split into cells, and what its columns are."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from peco_bridge.errors import InputError
from peco_bridge.readers.columns import NO_VALUE, Column, is_coordinate, is_number
from peco_bridge.readers.faults import NAME_THE_COLUMNS, LineError, at_line
from peco_bridge.readers.tables.chosen import Chosen, key_of
from peco_bridge.readers.tables.header import Header, header_beside, header_of, positional_header
from peco_bridge.readers.tables.lines import DELIMITERS, cells_of, filled_cells, is_comment
from peco_bridge.readers.tables.pairs import PAIR_ROLES, UNORDERED, is_pair
from peco_bridge.readers.tables.units_row import in_units_of, is_units_row

TITLE_LINES = 200
_TITLE_CHARACTERS = 60_000  # looking for a header takes far longer than reading a row
_NEITHER = f"this is neither a header that names x and y, nor a node. {NAME_THE_COLUMNS}"


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: Header
    first_row: int  # an index into the file's lines
    has_header: bool = True

    @property
    def width(self) -> int:
        return len(self.header.names)


def top_of(lines: list[str]) -> list[str]:
    """The lines among which a header or the first node is looked for."""
    lengths = itertools.accumulate(map(len, lines[:TITLE_LINES]))
    return lines[: sum(length <= _TITLE_CHARACTERS for length in lengths)]


def find_layout(lines: list[str], chosen: Chosen) -> Layout:
    top = top_of(lines)
    if layout := _find_header(top, chosen):
        return _with_units_row(layout, lines)
    if layout := _find_first_node(top, chosen):
        return layout
    for index, line in _content(top)[:-1]:
        for delimiter in DELIMITERS:
            _refuse_unknown_header(top, index, filled_cells(line, delimiter), delimiter, chosen)
    cause = "found no nodes; save them as CSV with a header that names x and y, or lat and lon"
    raise InputError(cause + chosen.advice({"x": "NAME", "y": "NAME"}))


def names_columns(lines: list[str], chosen: Chosen) -> bool:
    """Whether there is a header for positions, even a faulty one."""
    try:
        return _find_header(top_of(lines), chosen) is not None
    except LineError:
        return True


def _content(lines: list[str], start: int = 0) -> list[tuple[int, str]]:
    numbered = itertools.islice(enumerate(lines), start, None)
    return [(k, line) for k, line in numbered if line.strip(",;|\t ") and not is_comment(line)]


def _find_header(lines: list[str], chosen: Chosen) -> Layout | None:
    header = None if chosen.has_places else _usual_header(lines, chosen)
    if (header := header or _other_header(lines, chosen)) is None:
        return None
    has_pairs = any(role in header.header.columns for role in PAIR_ROLES)
    for index, line in _content(lines[: header.first_row - 1]):
        cells = cells_of(line, header.delimiter)
        if sum(map(is_number, cells)) >= 2 or (has_pairs and any(map(is_pair, cells))):
            if is_comment(lines[header.first_row - 1]):
                return None  # a remark among the nodes of a file without a header
            cause = f"this looks like a node, above the header in line {header.first_row}"
            raise LineError(index, cause)
    return header


def _usual_header(lines: list[str], chosen: Chosen) -> Layout | None:
    """Of the lines that name x and y, the last before the numbers. A title may name them too."""
    header: Layout | LineError | None = None
    for index, line in enumerate(lines):
        comment = is_comment(line)
        if header and not comment and any(_count_numbers(line, d) >= 2 for d in DELIMITERS):
            break
        try:
            layouts = (
                Layout(delimiter, named, index + 1)
                for delimiter, names in _as_names(line)
                if (named := header_of(names, chosen))
            )
            found = next(layouts, None)
        except InputError as error:
            header = header if comment else LineError(index, str(error))
            continue
        if found and any(is_pair(cell) for d in DELIMITERS for cell in cells_of(line, d)):
            continue  # the N and E in "48.1 N, 11.5 E" are no names
        if found and comment and found.header.needs_id:
            below = (filled_cells(row, found.delimiter) for _, row in _content(lines, index))
            if len(next(below, [])) != found.width:
                continue  # a remark such as "# positions x y"
        header = (header or found) if comment else (found or header)
    if isinstance(header, LineError):
        raise header
    return header


def _other_header(lines: list[str], chosen: Chosen) -> Layout | None:
    """Names that the user chose, or unusual ones. They count only with a node below them."""
    content = _content(lines)
    for index, line in enumerate(lines):
        below = [row for k, row in content if k > index][:2]
        for delimiter, names in _as_names(line) if below else ():
            samples = [cells_of(row, delimiter) for row in below]
            if sum(map(is_number, names)) >= 2 or any(map(is_pair, names)):
                continue
            if not any(is_coordinate(cell) or is_pair(cell) for row in samples for cell in row):
                continue
            with at_line(index):
                header = header_of(names, chosen, sample=samples[0])
            if header is None or _is_node(names, header, any):
                continue
            if is_comment(line) and len(names) != len(filled_cells(below[0], delimiter)):
                continue  # columns that are chosen by position would fit any remark
            if _is_node(samples[0], header) or is_units_row(samples[0], header):
                _require_no_faulty_node(index, names, header, delimiter, content)
                return Layout(delimiter, header, index + 1)
    return None


def _require_no_faulty_node(
    index: int, names: list[str], header: Header, delimiter: str, content: list[tuple[int, str]]
) -> None:
    """Where columns are known by position or by their cells, any line passes for a header."""
    places = [c.index for role, c in header.columns.items() if role in ("x", "y", *PAIR_ROLES)]
    is_by_position = any(key[0].isdecimal() for key in header.chosen.keys.values())
    above = [line for k, line in content if k < index][-1:]
    is_second = any(len(filled_cells(line, delimiter)) == len(names) > 1 for line in above)
    is_blank = any(names[k].lower() in NO_VALUE for k in places)
    if is_blank or (is_second and (is_by_position or UNORDERED in header.columns)):
        raise LineError(index, "this is neither a header nor a node with a position")


def _is_node(cells: list[str], header: Header, of_places: Callable[..., bool] = all) -> bool:
    checks = dict.fromkeys("xy", is_coordinate) | dict.fromkeys(PAIR_ROLES, is_pair)
    places = [(checks[role], c.index) for role, c in header.columns.items() if role in checks]
    return of_places(index < len(cells) and check(cells[index]) for check, index in places)


def _with_units_row(layout: Layout, lines: list[str]) -> Layout:
    below = range(layout.first_row, min(layout.first_row + TITLE_LINES, len(lines)))
    index = next((k for k in below if lines[k].strip(",;|\t ")), None)
    cells = [] if index is None else cells_of(_unmarked(lines[index]), layout.delimiter)
    if index is None or not is_units_row(cells, layout.header):
        return layout
    with at_line(index):
        return replace(layout, header=in_units_of(cells, layout.header), first_row=index + 1)


def _count_numbers(line: str, delimiter: str) -> int:
    return sum(map(is_number, cells_of(line, delimiter)))


def _unmarked(line: str) -> str:
    return line.lstrip("#%/ ") if is_comment(line) else line


def _as_names(line: str) -> Iterator[tuple[str, list[str]]]:
    """The line split at each delimiter. Between spaces, "x (m)" is one name."""
    for delimiter in DELIMITERS:
        names: list[str] = []
        for cell in filled_cells(_unmarked(line), delimiter):
            if delimiter == " " and names and cell.startswith(("(", "[")):
                names[-1] += cell
            else:
                names.append(cell)
        yield delimiter, names


def _find_first_node(lines: list[str], chosen: Chosen) -> Layout | None:
    """Without a header. A title is skipped, but not a line that is shaped like the nodes."""
    content = _content(lines)
    for (index, line), delimiter in itertools.product(content, DELIMITERS):
        cells = filled_cells(line, delimiter)
        if (places := _places_in(cells, chosen)) is None:
            continue
        for above, other in content[: content.index((index, line))]:
            names = filled_cells(other, delimiter)
            is_split = len(names) > 1 and delimiter != " "
            if len(names) == len(cells) or (is_split and _count_numbers(other, delimiter)):
                _refuse_unknown_header(lines, above, names, delimiter, chosen)
                raise LineError(above, _NEITHER)
        with at_line(index):
            if UNORDERED in places:
                header = header_beside(places, ["", ""], chosen, keyed=False)
            else:
                header = positional_header(len(cells), chosen)
        return Layout(delimiter, header, index, False)
    return None


def _places_in(cells: list[str], chosen: Chosen) -> dict[str, Column] | None:
    """None unless these cells are a node. Empty where their number tells which is which."""
    if chosen.has_places:
        places = chosen.places([""] * len(cells))
        return places if places and _is_node(cells, Header(places)) else None
    if len(cells) >= 2 and all(map(is_number, cells[1 if len(cells) > 2 else 0 :])):
        return {}
    if len(cells) == 2 and is_pair(cells[1]) and cells[1].count(".") == 2:
        return {UNORDERED: Column(1)} | ({} if chosen.skips("id") else {"id": Column(0)})
    return None


def _refuse_unknown_header(
    lines: list[str], index: int, names: list[str], delimiter: str, chosen: Chosen
) -> None:
    """If this line is a header above numbers, the message shows how to name its columns."""
    sample = filled_cells(_content(lines, index + 1)[0][1], delimiter)
    numeric = [k for k, cell in enumerate(sample[: len(names)]) if is_number(cell)]
    if len(numeric) < 2 or any(map(is_number, names)):
        return
    if chosen.has_places:
        raise LineError(index, str(chosen.not_among(names)))
    starts_with_id = numeric[0] == 0 and len(numeric) > 2
    x, y = (key_of(k, names) for k in (numeric[1:3] if starts_with_id else numeric[:2]))
    raise LineError(index, _NEITHER + chosen.advice({"x": x, "y": y}, {"lat": x, "lon": y}))
