"""The syntax of omnetpp.ini: includes, sections that extend others, and wildcard patterns."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.files import read_text
from peco_bridge.readers.faults import PlaceError

GENERAL = "General"

_BEFORE_COMMENT = re.compile(r'(?:[^#"]+|"[^"]*"?)*')
_HEADING = re.compile(r"\[\s*(?:Config\s+)?([^\]]*)\]")
_KEY = re.compile(r"[^\s=\"(]+\s*=")
_WILDCARD = re.compile(r"(\*\*|\*|\?|\[\d*\.\.\d*\]|\{[^}]*\})")
_DEEPEST_INCLUDE = 16
_MOST_SECTIONS = 500


@dataclass(frozen=True)
class Entry:
    place: str
    key: str
    value: str


@dataclass
class IniFile:
    sections: dict[str, list[Entry]] = field(default_factory=lambda: {GENERAL: []})
    missing_includes: list[str] = field(default_factory=list)
    characters: int = 0

    def bases_of(self, name: str) -> list[str]:
        named = next((e.value for e in self.sections[name] if e.key == "extends"), "")
        return [base.strip() for base in named.split(",") if base.strip()]

    def entries_of(self, name: str) -> list[Entry]:
        """A config's entries and those it inherits, in the order in which the first match wins."""
        chains: dict[str, list[str] | None] = {}

        def chain(section: str) -> list[str]:
            if section not in self.sections:
                raise InputError(f"config {name} extends {section}, which is not in the file")
            if section not in chains:
                chains[section] = None
                order = [section, *(s for base in self.bases_of(section) for s in chain(base))]
                # A base that several sections share comes after all of them.
                chains[section] = list(dict.fromkeys(order[::-1]))[::-1]
            if (found := chains[section]) is None:
                raise InputError(f"config {section} extends itself")
            return found

        order = [section for section in chain(name) if section != GENERAL]
        return [entry for section in [*order, GENERAL] for entry in self.sections[section]]


def parse(text: str, path: Path) -> IniFile:
    ini, section = IniFile(), GENERAL
    for place, line in _with_includes(text, path, ini, depth=0):
        if heading := _HEADING.fullmatch(line):
            section = heading[1].strip()
            ini.sections.setdefault(section, [])
            limits.require_at_most(len(ini.sections), _MOST_SECTIONS, "configs")
        elif "=" in line:
            key, _, value = line.partition("=")
            ini.sections[section].append(Entry(place, key.strip(), value.strip()))
        else:
            raise PlaceError(place, "this is neither a [section], an include, nor key = value")
    return ini


def _with_includes(text: str, path: Path, ini: IniFile, depth: int) -> Iterator[tuple[str, str]]:
    ini.characters += max(len(text), 4096)  # so that countless empty files reach the limit too
    limits.require_at_most(ini.characters, limits.FILE_BYTES, "characters, with the included files")
    for number, line in _logical_lines(text):
        place = f"line {number}" + f" of {path.name}" * (depth > 0)
        if not re.match(r"include\s+[^=\s]", line):
            yield place, line
            continue
        included = path.parent / line.split(maxsplit=1)[1].strip('"').replace("\\", "/")
        if depth == _DEEPEST_INCLUDE:
            raise PlaceError(place, "the files include each other without end")
        if included.is_file():
            yield from _with_includes(read_text(included), included, ini, depth + 1)
        else:
            ini.missing_includes.append(str(included))


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """A line goes on after a backslash, and in indented lines that start no entry of their own."""
    start, parts, is_open = 0, [""], False
    for number, raw in enumerate(text.split("\n"), 1):
        code = _BEFORE_COMMENT.match(raw)
        line = code[0].strip() if code else ""
        if not line:
            is_open = False
            continue
        stands_alone = _KEY.match(line) or re.match(r"include\s|\[(General\]|Config\s)", line)
        if not (is_open or (raw[0].isspace() and "=" in parts[0] and not stands_alone)):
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
    return found is not None and all(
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
