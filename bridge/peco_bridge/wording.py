"""Plurals and lists of words, as messages and reports spell them."""

from collections.abc import Iterable


def plural(count: float, noun: str, irregular: str = "") -> str:
    """The noun alone: "node" for a count of 1, else "nodes" or the `irregular` plural."""
    return noun if count == 1 else irregular or f"{noun}s"


def counted(count: int, noun: str, irregular: str = "") -> str:
    """The count with its noun: "1 node", "3 nodes"."""
    return f"{count} {plural(count, noun, irregular)}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """The words as a sentence lists them: "a", "a and b", "a, b and c"."""
    items = list(words)
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def first_few(words: Iterable[str], shown: int) -> str:
    """At most `shown` of the words, and dots if there are more: "a, b, c, ..."."""
    items = list(words)
    return ", ".join([*items[:shown], "..."] if len(items) > shown else items)
