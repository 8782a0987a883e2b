"""The syntax of omnetpp.ini: includes, sections that extend others, and wildcard patterns."""

import functools
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.files import read_text
from peco_bridge.readers.faults import PlaceError

GENERAL = "General"

_BEFORE_COMMENT = re.compile(r'(?:[^#"]++|"[^"]*+"?)*+')
_HEADING = re.compile(r"\[\s*(?:Config\s+)?([^\]]*)\]")
_ALONE = re.compile(r"[^\s=\"(]+\s*=|include\s|\[(General\]|Config\s)")
_WILDCARD = re.compile(r"(\*\*|\*|\?|\[\d*\.\.\d*\]|\{[^}]*\})")
_DEEPEST_INCLUDE = 16
_MOST_SECTIONS = 500
_LONGEST_KEY = 500
_INCLUDE = re.compile(r"include\s+[^=\s]")
_MOST = {
    "characters": (limits.FILE_BYTES, "characters, with the included files"),
    "lines": (limits.INI_LINES, "lines, with the included files"),
    "entries": (limits.INI_LINES, "entries, over all configs that differ"),
    "nodes": (limits.NODES, "nodes, over all configs that differ"),
    "matches": (limits.INI_MATCHES, "pairs of a wildcard and a node"),
}


class Entry(NamedTuple):
    place: str
    key: str
    value: str
    name: str  # the key's last part


class Budget:
    """Bounds the work for all of a file's configs together."""

    def __init__(self, is_limited: bool = True) -> None:
        self.is_limited = is_limited
        self._spent: Counter[str] = Counter()

    def spend(self, kind: str, amount: int) -> None:
        self._spent[kind] += amount
        if self._spent[kind] > _MOST[kind][0] and self.is_limited:
            limits.require_at_most(self._spent[kind], *_MOST[kind])


@dataclass
class IniFile:
    sections: dict[str, list[Entry]] = field(default_factory=lambda: {GENERAL: []})
    bases: dict[str, list[str]] = field(default_factory=dict)
    missing_includes: list[str] = field(default_factory=list)
    budget: Budget = field(default_factory=Budget)
    _chains: dict[str, list[str] | None] = field(default_factory=dict)

    def chain_of(self, name: str) -> list[str]:
        """A config and those it extends, in the order in which the first match wins."""
        if name == GENERAL:
            return [GENERAL]
        if name not in self._chains:
            self._chains[name] = None
            bases = self.bases.get(name) or [GENERAL]
            if unknown := [base for base in bases if base not in self.sections]:
                raise InputError(f"config {name} extends {unknown[0]}, which is not in the file")
            chains = []
            for base in bases:
                chains.append(self.chain_of(base))
                self.budget.spend("matches", len(chains[-1]) * len(bases))
            self._chains[name] = [name, *_linearised(name, [*chains, bases])]
        if (chain := self._chains[name]) is None:
            raise InputError(f"config {name} extends itself")
        return chain


def _linearised(name: str, chains: list[list[str]]) -> list[str]:
    """OMNeT++ uses C3: the next is the first head of a chain that no chain has further down."""
    stacks = [chain[::-1] for chain in chains]
    waiting = Counter(section for chain in chains for section in chain[1:])
    order = []
    while stacks := [stack for stack in stacks if stack]:
        head = next((stack[-1] for stack in stacks if not waiting[stack[-1]]), None)
        if head is None:
            raise InputError(f"config {name} extends its bases in orders that contradict")
        order.append(head)
        for stack in stacks:
            if stack[-1] == head:
                stack.pop()
                waiting.subtract(stack[-1:])
    return order


def parse(text: str, path: Path, is_strict: bool = True) -> IniFile:
    """Unless `is_strict`, there are no limits, and whatever cannot be read is passed over."""
    ini = IniFile(budget=Budget(is_limited=is_strict))
    _add_file(ini, text, [path], GENERAL, is_strict)
    return ini


def _add_file(ini: IniFile, text: str, paths: list[Path], section: str, is_strict: bool) -> None:
    """An included file starts in the section of its include, which goes on after it.

    `paths` are the files that include this one, and then this one.
    """
    ini.budget.spend("characters", max(len(text), 4096))  # so that empty files reach the limit too
    ini.budget.spend("lines", text.count("\n"))
    for number, line in _logical_lines(text):
        place = f"line {number} of {paths[-1].name}" if paths[1:] else f"line {number}"
        if _INCLUDE.match(line):
            included = paths[-1].parent / line.split(maxsplit=1)[1].strip('"').replace("\\", "/")
            ini.budget.spend("characters", 4096)
            if is_strict and len(paths) > _DEEPEST_INCLUDE:
                raise PlaceError(place, "the files include each other without end")
            if not os.path.isfile(included):  # noqa: PTH113 (Path.is_file raises for a long name)
                ini.missing_includes.append(str(included))
            elif is_strict:
                _add_file(ini, read_text(included), [*paths, included], section, is_strict)
            elif os.access(included, os.R_OK) and not any(map(included.samefile, paths)):
                any_text = os.fsdecode(included.read_bytes())
                _add_file(ini, any_text, [*paths, included], section, is_strict)
        elif line[0] == "[" and (heading := _HEADING.fullmatch(line)):
            section = heading[1].strip()
            ini.sections.setdefault(section, [])
            if is_strict:
                limits.require_at_most(len(ini.sections), _MOST_SECTIONS, "configs")
        elif "=" in line:
            key, _, value = map(str.strip, line.partition("="))
            if is_strict:
                limits.require_at_most(len(key), _LONGEST_KEY, f"characters in the key in {place}")
            if key == "extends":
                ini.bases.setdefault(section, value.replace(",", " ").split())
            ini.sections[section].append(Entry(place, key, value, key.rpartition(".")[2]))
        elif is_strict:
            raise PlaceError(place, "this is neither a [section], an include, nor key = value")


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """A line goes on after a backslash, and in indented lines that start no entry of their own."""
    start, parts, is_open = 0, [""], False
    for number, raw in enumerate(text.split("\n"), 1):
        code = _BEFORE_COMMENT.match(raw) if "#" in raw else None
        line = (code[0] if code else raw).strip()
        if not line:
            is_open = False
            continue
        if not (is_open or (raw[0].isspace() and "=" in parts[0] and not _ALONE.match(line))):
            if parts[0]:
                yield start, "".join(parts)
            start, parts = number, []
        is_open = line.endswith("\\")
        parts.append(line.removesuffix("\\"))
    if parts[0]:
        yield start, "".join(parts)


def is_pattern(text: str) -> bool:
    return _WILDCARD.search(text) is not None


def matches(pattern: str, name: str) -> bool:
    expression, ranges = _compiled(pattern)
    found = expression.fullmatch(name)
    if found is None or not ranges:
        return found is not None
    return all(
        int(low or 0) <= int(number) and (not high or int(number) <= int(high))
        for number, (low, high) in zip(found.groups(), ranges, strict=True)
    )


@functools.lru_cache(maxsize=4096)
def _compiled(pattern: str) -> tuple[re.Pattern[str], list[tuple[str, str]]]:
    """The expression, in which each group is a number that must lie in its range."""
    limits.require_at_most(pattern.count("*"), 8, f"wildcards in {pattern[:80]}")
    expression, ranges = "", []
    for part in _WILDCARD.split(pattern):
        if bounds := re.fullmatch(r"[\[{](\d{0,9})\.\.(\d{0,9})[\]}]", part):
            expression += r"\[(\d{1,9})\]" if part[0] == "[" else r"(\d{1,9})"
            ranges.append((bounds[1], bounds[2]))
        elif re.fullmatch(r"\{\^?(\w(-\w)?)+\}", part):
            expression += f"[{part[1:-1]}]"
        else:
            expression += {"**": ".*", "*": "[^.]*", "?": "[^.]"}.get(part, re.escape(part))
    try:
        return re.compile(expression), ranges
    except re.error:
        raise InputError(f"{pattern} is not a valid pattern") from None
