"""What a campaign comes to, in the sentences that its page opens with."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from peco_bridge.reports.comparing.design import Group
from peco_bridge.reports.comparing.differences import Difference, is_significant, p_text
from peco_bridge.reports.page import estimate_text
from peco_bridge.reports.summary import AT_TARGET, Estimate, Summary, estimate, target_text
from peco_bridge.wording import counted

_MOST_SENTENCES = 6


@dataclass(frozen=True)
class _Ranking:
    """Of a group, on the networks that all of its entrants have finished."""

    group: Group
    lifetimes: dict[str, Estimate]  # the longest first
    tests: dict[str, Difference]  # of the first, by the other entrant

    @classmethod
    def of(cls, group: Group, differences: Sequence[Difference]) -> "_Ranking":
        seeds = set.intersection(*({run.seed for run in runs} for runs in group.entrants.values()))
        lifetimes = {
            name: estimate([run for run in runs if run.seed in seeds], AT_TARGET, group.nodes)
            for name, runs in group.entrants.items()
        }
        lifetimes = dict(sorted(lifetimes.items(), key=lambda item: -item[1].mean))
        first = next(iter(lifetimes))
        ours = [d for d in differences if d.group is group and d.metric == AT_TARGET]
        tests = {d.baseline: d for d in ours if d.entrant == first}
        tests |= {d.entrant: d for d in ours if d.baseline == first}
        return cls(group, lifetimes, tests)

    @property
    def leader(self) -> str | None:
        """None for a tie, and where another was cut short and might yet have passed it."""
        (name, best), *others = self.lifetimes.items()
        is_ahead = all(other.mean < best.mean and not other.caveat for _, other in others)
        return name if is_ahead else None

    @property
    def is_clear(self) -> bool:
        """Whether the first was tested against each of the others, and is ahead of each."""
        return len(self.tests) == len(self.lifetimes) - 1 and all(
            is_significant(test.corrected_p) and (test.estimate.mean > 0) == (test.baseline == name)
            for name, test in self.tests.items()
        )


def finding(
    runs: Sequence[Summary], groups: Sequence[Group], differences: Sequence[Difference]
) -> tuple[str, list[str]]:
    """A headline, and a sentence for each group. `differences` hold those of the lifetime."""
    aim = f"at {target_text(runs)}"
    rankings = [_Ranking.of(group, differences) for group in groups if len(group.entrants) > 1]
    rankings = [r for r in rankings if all(value.count for value in r.lifetimes.values())]
    if not rankings:
        return _span_of(groups, aim), []
    sentences = [_sentence(ranking) for ranking in rankings[:_MOST_SENTENCES]]
    if rest := len(rankings) - len(sentences):
        sentences.append(f"The tables have the other {rest}.")
    return _headline(rankings, aim), sentences


def _headline(rankings: list[_Ranking], aim: str) -> str:
    leads = Counter(ranking.leader for ranking in rankings if ranking.leader).most_common()
    if not leads:
        return f"No series is known to last longest {aim}."
    if len(leads) > 1 and leads[0][1] == leads[1][1]:
        return f"No one series has the longest mean lifetime {aim} in all {len(rankings)} settings."
    leader, count = leads[0]
    where = f", in {count} of {len(rankings)} settings" if len(rankings) > 1 else ""
    clear = sum(r.is_clear for r in rankings if r.leader == leader)
    verdict = f"shown to be significant in {clear}" if clear else "not shown to be significant"
    lead = f" Its lead is {verdict}." if clear < count else ""
    return f"The mean lifetime {aim} is longest with {leader}{where}.{lead}"


def _sentence(ranking: _Ranking) -> str:
    """The first, the second, and the first one that it was tested against if that is another."""
    (first, best), *others = ranking.lifetimes.items()
    parts = [f"{first} lasts {estimate_text(best)} periods"]
    for place, (name, value) in enumerate(others):
        test = ranking.tests.get(name)
        p = test.corrected_p if test else None
        tested = "" if p is None else f" (corrected p {'' if p < 0.001 else '= '}{p_text(p)})"
        if test or place == 0:
            parts.append(f"{name} {estimate_text(value)}{tested}")
        if test:
            break
    setting = ", ".join(filter(None, [f"{ranking.group.nodes} nodes", ranking.group.condition]))
    return f"At {setting}, on {counted(best.count, 'network')}: {'; '.join(parts)}."


def _span_of(groups: Sequence[Group], aim: str) -> str:
    """For runs of which no two series are compared."""
    series = [(name, own, g.nodes) for g in groups for name, own in g.entrants.items()]
    means = [estimate(own, AT_TARGET, nodes) for _, own, nodes in series]
    low, high = (pick(means, key=lambda value: value.mean) for pick in (min, max))
    names = {name for name, _, _ in series}
    who = f"{names.pop()} lasts" if len(names) == 1 else "The series last"
    if len(means) == 1:
        return f"{who} {estimate_text(low)} periods {aim}."
    caveat = ", some cut short" if any(value.caveat for value in means) else ""
    span = f"from {estimate_text(low)} to {estimate_text(high)} periods"
    return f"{who} {span} {aim}, over {len(means)} settings{caveat}."
