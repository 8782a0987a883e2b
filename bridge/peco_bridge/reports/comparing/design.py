"""What was swept, as the runs' settings show it, and which runs are alike enough to compare."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from peco_bridge.errors import InputError, unknown
from peco_bridge.protocols import PARTICULAR_OPTIONS, protocol_named
from peco_bridge.reports.answers import protocol_label
from peco_bridge.reports.summary import Summary, follows, varied
from peco_bridge.scenario.parameters import OWN


@dataclass(frozen=True)
class Group:
    """Runs that differ only in their network, and in what is being compared."""

    nodes: int
    condition: str  # the varied settings that they share
    entrants: dict[str, list[Summary]]


def swept(runs: Sequence[Summary]) -> list[str]:
    """The varied settings, less those that only follow the protocol or another of them.

    Of two that vary together, the one that all protocols read stands for both, or else the first.
    """
    names = [name for name in varied(runs) if not follows(name, "protocol", runs)]
    names.sort(key=lambda name: name in PARTICULAR_OPTIONS or name.startswith(OWN))

    def leads(other: str, name: str) -> bool:
        is_earlier = names.index(other) < names.index(name)
        return follows(name, other, runs) and (is_earlier or not follows(other, name, runs))

    return [name for name in names if not any(leads(other, name) for other in names)]


def groups_of(runs: Sequence[Summary], baseline: str | None) -> tuple[list[Group], str | None]:
    """The groups, and the entrant that `baseline` names."""
    choices = [_grouped(runs, subject) for subject in _subjects(runs)]
    if baseline is None:
        return choices[0], None
    choices = [groups for groups in choices if any(len(g.entrants) > 1 for g in groups)]
    if not choices:
        raise InputError(f"no two series ran under the same settings, so {baseline} is no baseline")
    for groups in choices:
        entrants = {name: own[0] for group in groups for name, own in group.entrants.items()}
        if named := _named(baseline, entrants):
            return groups, named
    known = dict.fromkeys(name for groups in choices for g in groups for name in g.entrants)
    raise unknown("baseline", baseline, known)


def _subjects(runs: Sequence[Summary]) -> Iterator[list[str]]:
    """The settings that make an entrant, for each thing that could be compared, likeliest first."""
    names, by_protocol = varied(runs), defaultdict(list)
    for run in runs:
        by_protocol[run.protocol].append(run)
    leaders = swept(runs)
    if len(by_protocol) > 1 or not leaders:
        yield ["protocol", *(name for name in names if _is_the_protocols(name, by_protocol))]
        return
    # A protocol's own options are compared with each other, under each condition.
    for leader in sorted(leaders, key=lambda n: not (n in PARTICULAR_OPTIONS or n.startswith(OWN))):
        yield [leader, *(n for n in names if n != leader and follows(n, leader, runs))]


def _is_the_protocols(name: str, by_protocol: dict[str, list[Summary]]) -> bool:
    """Whether a setting is part of how a protocol entered, and not of what it had to face."""
    values = {p: {str(run.settings.get(name)) for run in own} for p, own in by_protocol.items()}
    if name == "sink":  # one that plans at the sink brings its own where the others have none
        return all(
            sinks == {"centre" if protocol_named(protocol).plans_at_sink else "None"}
            for protocol, sinks in values.items()
        )
    is_crossed = len(set(map(frozenset, values.values()))) == 1
    # How long a run went on changes no result that is not marked as cut short.
    is_its_own = name in (*PARTICULAR_OPTIONS, "periods") or name.startswith(OWN)
    return is_its_own and not is_crossed


def _grouped(runs: Sequence[Summary], subject: list[str]) -> list[Group]:
    conditions = [name for name in varied(runs) if name not in subject]
    found: dict[tuple[int, str], dict[str, list[Summary]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        found[run.nodes, run.label(conditions)][run.label(subject)].append(run)
    return [Group(*key, dict(found[key])) for key in sorted(found, key=lambda key: key[0])]


def _named(baseline: str, entrants: dict[str, Summary]) -> str | None:
    """By its whole name, by that name's first part, or by its protocol's."""

    def plain(name: str) -> str:
        return " ".join(name.lower().replace("=", " ").replace("_", "-").split())

    def short_names(name: str) -> list[str]:
        protocol, first = entrants[name].protocol, name.partition(", ")[0]
        return [first, protocol] if first == protocol_label(protocol) else [first]

    whole = [name for name in entrants if plain(name) == plain(baseline)]
    found = whole or [n for n in entrants if plain(baseline) in map(plain, short_names(n))]
    if len(found) > 1:
        raise InputError(f"the baseline {baseline!r} could be {' or '.join(map(repr, found))}")
    return found[0] if found else None
