"""Read measured radio links: rows of pairs, a matrix or a K7 trace, also gzipped."""

import functools
import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from unicodedata import normalize

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints
from peco_bridge.errors import InputError
from peco_bridge.files import as_typed, decoded, read_bytes
from peco_bridge.geometry.links import Measured
from peco_bridge.readers.columns import NO_VALUE, is_number, value_of
from peco_bridge.readers.faults import LineError, naming, warn_about
from peco_bridge.readers.tables.lines import (
    DELIMITERS,
    cells_of,
    filled_cells,
    is_comment,
    lines_of,
)
from peco_bridge.wording import first_few

_SENDER = re.compile(r"(src|source|sender|from|tx|transmitter)(node)?(id)?")
_RECEIVER = re.compile(r"(dst|dest|destination|receiver|to|rx|target)(node)?(id)?")
_DELIVERY = re.compile(
    r"(mean|avg|packet|link)?(pdr|prr|psr|deliver(y|ed)|reception|success|quality|prob(ability)?|p)"
    r"(ratio|rate|share)?(pct|percent)?"
)
_CHANNEL = re.compile(r"(pdr|prr)?(ch|chan|channel)?[0-9]{1,3}(pct|percent)?")
_PER_CENT = re.compile(r"%|pct|per ?cent", re.IGNORECASE)
_CHANNELS = 16  # of IEEE 802.15.4. Without a header, other columns could be anything
_MOST_DELIVERY = 1.25  # a testbed that counts a frame twice gets a little over 1
_ROWS_OF_A_SLIP = 2  # an unknown id on more rows is a node that the deployment leaves out
_NAMES_SHOWN = 5
_HEADER = "Give a header such as sender,receiver,delivery"

_Row = tuple[int, list[str]]  # a line's index, and its cells
_Entry = tuple[int, str, str, str, str]  # a line's index, a sender, receiver, channel and delivery


def read_links(path: Path, ids: tuple[str, ...]) -> Measured:
    """The links between the nodes with these ids. Raises InputError with the line and cause."""
    measured, notes = _links_in(read_bytes(path), path, ids)
    warn_about(path, notes)
    return measured


def digest_of_links(path: Path) -> str:
    return hashlib.sha256(_text_of(read_bytes(path), path).encode()).hexdigest()


def _text_of(data: bytes, path: Path) -> str:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path} is a damaged gzip file: {error}") from None
        if len(data) > limits.FILE_BYTES:
            raise InputError(f"{path} unpacks to over the limit of {limits.FILE_BYTES >> 20} MiB")
    return decoded(data, path)


@functools.lru_cache(maxsize=1)  # a campaign deploys each of its runs
def _links_in(data: bytes, path: Path, ids: tuple[str, ...]) -> tuple[Measured, list[str]]:
    # An accent may be a character of its own in one file, and not in the other.
    text = normalize("NFC", _text_of(data, path))
    ids = tuple(normalize("NFC", name) for name in ids)
    with naming(path):
        limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
        rows = _rows_of(text)
        top = list(islice(rows, len(ids) + 1))
        if not top:
            raise InputError("it has no link")
        is_per_cent = bool(_PER_CENT.search(" ".join(top[0][1])))
        return _measured(_entries(top, rows, ids), ids, is_per_cent)


def _rows_of(text: str) -> Iterator[_Row]:
    delimiter = None
    for index, line in enumerate(lines_of(text)):
        is_preamble = delimiter is None and line.lstrip().lower().startswith(("{", "sep="))
        if not line.strip() or is_comment(line) or is_preamble:  # K7 opens with a line of JSON
            continue
        delimiter = delimiter or next((d for d in DELIMITERS if len(cells_of(line, d)) > 2), None)
        if delimiter and (cells := filled_cells(line, delimiter)):
            yield index, [*map(as_typed, cells)]
        elif index > _NAMES_SHOWN and not delimiter:  # a title may stand above the table
            raise LineError(index, "a link needs a sender, a receiver and a delivery")


def _entries(top: list[_Row], rest: Iterator[_Row], ids: tuple[str, ...]) -> Iterator[_Entry]:
    """`top` has one row more than there are nodes, if the file has."""
    index, first = top[0]
    if (heads := _matrix_heads(top, ids)) is not None:
        return _from_matrix(chain(top[1:], rest), heads)
    if _is_bare_matrix(top, ids):
        rows = zip(top[-len(ids) :], ids, strict=True)
        return _from_matrix(((k, [name, *cells]) for (k, cells), name in rows), list(ids))
    if not is_number(first[-1].rstrip(" %")) or _RECEIVER.fullmatch(_plain(first[1])):
        return _from_columns(chain(top[1:], rest), [*map(_plain, first)], index)
    if len(first) not in (3, 2 + _CHANNELS):
        raise LineError(index, f"cannot tell which columns are the links. {_HEADER}")
    names = ["sender", "receiver", *(f"ch{k}" for k in range(2, len(first)))]
    return _from_columns(chain(top, rest), names, index)


def _plain(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", heading.lower())


def _matrix_heads(top: list[_Row], ids: tuple[str, ...]) -> list[str] | None:
    """The receivers, if the first row names them and each later row opens with one of them."""
    first, labels = top[0][1], [cells[0] for _, cells in top[1:]]
    has_corner = first[0] not in ids
    heads = first[1:] if has_corner else first
    if len(labels) < 2 or not (has_corner or len(top[1][1]) == len(first) + 1):  # R has no corner
        return None
    is_matrix = len({*labels}) == len(labels) and {*labels} <= {*heads} and {*heads} & {*ids}
    return heads if is_matrix else None


def _is_bare_matrix(top: list[_Row], ids: tuple[str, ...]) -> bool:
    """A row and a column for each node, in the deployment's order, perhaps under the ids."""
    if {len(cells) for _, cells in top} != {len(ids)} or not all(map(is_number, top[-1][1])):
        return False
    are_pairs = len(ids) == 3 and all(a != b and {a, b} <= {*ids} for _, (a, b, _) in top[-2:])
    return not are_pairs and len(top) == len(ids) + (tuple(top[0][1]) == ids)


def _from_columns(rows: Iterable[_Row], names: list[str], top: int) -> Iterator[_Entry]:
    """`names` are the columns', and `top` is the index of the table's first line."""

    def all_of(pattern: re.Pattern[str]) -> list[int]:
        return [k for k, name in enumerate(names) if pattern.fullmatch(name)]

    senders, receivers, values = all_of(_SENDER), all_of(_RECEIVER), all_of(_DELIVERY)
    if not senders and not receivers and values == [2]:
        senders, receivers = [0], [1]
    if len(senders) != 1 or len(receivers) != 1 or len(values) > 1:
        raise LineError(top, f"cannot tell which columns are the links. {_HEADER}")
    if not (values := values or all_of(_CHANNEL)):
        raise LineError(top, f"no column is a delivery ratio, such as pdr or ch11. {_HEADER}")
    channel = names.index("channel") if "channel" in names else None
    sender, receiver, width = senders[0], receivers[0], len(names)
    for index, cells in rows:
        if len(cells) > width:
            raise LineError(index, f"{len(cells)} values where {width} are expected")
        cells += [""] * (width - len(cells))
        if channel is not None and not (cells[sender] and cells[receiver]):
            continue  # K7 notes so that a burst was heard by nobody
        measured = [cells[k] for k in values if cells[k].lower() not in NO_VALUE]
        if not measured:
            raise LineError(index, "the delivery is missing")
        on = "" if channel is None else cells[channel]
        yield from ((index, cells[sender], cells[receiver], on, cell) for cell in measured)


def _from_matrix(rows: Iterable[_Row], heads: list[str]) -> Iterator[_Entry]:
    for index, (sender, *cells) in rows:
        if len(cells) > len(heads):
            raise LineError(index, f"{len(cells)} values where {len(heads)} are expected")
        for receiver, cell in zip(heads, cells, strict=False):
            if receiver != sender and cell != "0" and cell.lower() not in NO_VALUE:
                yield index, sender, receiver, "", cell


def _measured(
    entries: Iterable[_Entry], ids: tuple[str, ...], is_per_cent: bool
) -> tuple[Measured, list[str]]:
    place = {name: k for k, name in enumerate(ids)}
    channels: dict[str, int] = {}
    strangers: dict[str, set[int]] = {}
    numbers: dict[str, float] = {}
    table: list[float] = []
    for count, (line, sender, receiver, channel, cell) in enumerate(entries):
        limits.require_at_most(count, limits.TABLE_CELLS, "deliveries")
        if cell not in numbers:
            if not is_number(bare := cell.rstrip(" %")):
                raise LineError(line, f"the delivery is {cell!r}, not a number")
            numbers[cell], is_per_cent = value_of(bare), is_per_cent or bare != cell
        if sender not in place or receiver not in place:
            for name in (name for name in (sender, receiver) if name not in place):
                strangers.setdefault(name, set()).add(line)
        elif sender != receiver:
            on = channels.setdefault(channel, len(channels))
            table += (line, place[sender], place[receiver], on, numbers[cell])
    columns = np.reshape(table, (-1, 5)).T
    lines, senders, receivers, channel_of = columns[:4].astype(np.int64)
    unlinked = [ids[k] for k in np.setdiff1d(np.arange(len(ids)), [senders, receivers])]
    notes = [_strangers_note(strangers, unlinked)] if strangers else []
    shares, more = _shares(columns[4], lines, is_per_cent)
    measured = _mean_by_pair(senders, receivers, channel_of, shares, len(ids))
    if len(measured.delivery) == 0:
        raise InputError("it has no link with a delivery above 0")
    if unlinked:
        notes.append(f"{len(unlinked)} of the nodes have no link: {_some(unlinked)}")
    return measured, notes + more


def _strangers_note(strangers: dict[str, set[int]], unlinked: list[str]) -> str:
    slips = [name for name, lines in strangers.items() if len(lines) <= _ROWS_OF_A_SLIP]
    if wrong := slips or (unlinked and list(strangers)):
        cause = f"no node of the deployment has the id {_some(wrong)}"
        raise LineError(min(strangers[wrong[0]]), cause)
    count = f"{len(strangers)} ids that the deployment lacks"
    return f"the links of {count} are left out: {_some(list(strangers))}"


def _shares(values: Floats, lines: Ints, is_per_cent: bool) -> tuple[Floats, list[str]]:
    """Where the file names no unit, most of its values decide, so that a slip cannot."""
    is_per_cent |= 2 * int((values > 1).sum()) > int((values > 0).sum())
    full = 100 if is_per_cent else 1
    for k in np.flatnonzero((values < 0) | (values > _MOST_DELIVERY * full))[:1]:
        hint = "; for per cent, put % into the header" if full < values[k] <= 100 else ""
        raise LineError(lines[k], f"a delivery must be from 0 to {full}, not {values[k]:g}{hint}")
    notes = []
    if over := set(lines[values > full].tolist()):
        first = f"the first is {values[values > full][0]:g}, in line {min(over) + 1}"
        notes.append(f"{len(over):,} rows have a delivery over {full}, read as {full}; {first}")
    return np.minimum(values / full, 1), notes


def _mean_by_pair(
    senders: Ints, receivers: Ints, channels: Ints, shares: Floats, count: int
) -> Measured:
    """A trace lists only what arrived, so a channel that the sender used counts for every pair."""
    kinds = int(channels.max(initial=0)) + 1
    keys, key_of = np.unique((senders * count + receivers) * kinds + channels, return_inverse=True)
    means = np.bincount(key_of, shares) / np.bincount(key_of)
    pairs, pair_of = np.unique(keys // kinds, return_inverse=True)
    used = np.bincount(np.unique(senders * kinds + channels) // kinds, minlength=count)
    delivery = (np.bincount(pair_of, means) / used[pairs // count]).round(9)
    return Measured(*np.divmod(pairs[delivery > 0], count), delivery[delivery > 0])


def _some(names: list[str]) -> str:
    return first_few(map(repr, names), _NAMES_SHOWN)
