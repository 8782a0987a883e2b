"""The paired test, who is compared with whom, and the finding. The runs are made up."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from peco_bridge import InputError
from peco_bridge.reports.comparing import differences
from peco_bridge.reports.comparing.design import groups_of, swept
from peco_bridge.reports.comparing.differences import holm, p_text, paired_p
from peco_bridge.reports.comparing.finding import finding
from peco_bridge.reports.figures import draw, figures_for
from peco_bridge.reports.summary import AT_TARGET, Summary
from peco_bridge.reports.tables.of_results import LIFETIMES, tables_of
from peco_bridge.reports.tables.table import Bold
from peco_bridge.scenario.loading import as_json, flattened
from peco_bridge.scenario.parameters import Scenario

DEFAULTS = flattened(as_json(Scenario())) | {"peer": "mock"}


def series(protocol, lifetimes, **settings):
    """A run for each lifetime, which is also its every other metric."""
    return [
        Summary(
            DEFAULTS | {"protocol": protocol, "seed": seed} | settings,
            *([99.0], [20.0], False),
            defaultdict(lambda lifetime=lifetime: lifetime),
        )
        for seed, lifetime in enumerate(lifetimes)
    ]


def cut_short(runs):
    return [replace(run, cut_short=frozenset(LIFETIMES)) for run in runs]


def compared(runs, baseline=None):
    return differences.tested(*groups_of(runs, baseline), [AT_TARGET])


def pairs(runs, baseline=None):
    found = compared(runs, baseline)
    return [(d.entrant, d.baseline, d.group.condition, round(d.estimate.mean, 6)) for d in found]


def finding_of(runs):
    groups, _ = groups_of(runs, None)
    return finding(runs, groups, differences.tested(groups, None, LIFETIMES))


BY_LOSS = [
    *series("peco", [10, 20, 30, 40], loss=0.0),
    *series("peco", [1, 2, 3, 4], loss=0.2),
    *series("peco", [5, 10, 15, 20], loss=0.1),
    *series("gaf", [31, 40, 50, 59], loss=0.0),
    *series("gaf", [1, 4, 3, 8], loss=0.2),
    *series("gaf", [4, 9, 15, 20], loss=0.1),
]


@pytest.mark.parametrize("count", [2, 3, 25])
def test_p_agrees_with_scipy(count):
    a, b = np.random.default_rng(count).normal([[0], [0.5]], 1, (2, count))
    assert paired_p(list(a - b)) == pytest.approx(stats.ttest_rel(a, b).pvalue, rel=1e-9)


def test_equal_differences_claim_no_more_than_their_signs():
    assert [paired_p(each) for each in ([], [3], [0, 0, 0])] == [None, None, 1]
    for same in ([2, 2], [0.1 + 0.2, 0.3, 0.3], [-1] * 9):
        assert paired_p(same) == pytest.approx(stats.binomtest(0, len(same)).pvalue)


def test_holms_correction_keeps_its_order_and_skips_what_was_not_tested():
    corrected = holm([0.04, None, 0.01, 0.035, 0.6, 0.7])
    assert corrected == pytest.approx([0.14, None, 0.05, 0.14, 1, 1])
    assert list(map(p_text, [0.04996, 0.0567, 0.0004, None])) == ["0.049", "0.057", "< 0.001", "–"]


def test_protocols_are_compared_at_each_loss():
    assert pairs(BY_LOSS, "GAF") == [
        ("PeCO", "GAF", "loss 0", -20),
        ("PeCO", "GAF", "loss 0.2", -1.5),
        ("PeCO", "GAF", "loss 0.1", 0.5),
    ]
    table = tables_of(BY_LOSS, compared(BY_LOSS, "gaf"), [])[-1]
    p = stats.ttest_rel([10, 20, 30, 40], [31, 40, 50, 59]).pvalue
    assert (table.data[0]["p"], table.data[0]["p_holm"]) == pytest.approx((p, 3 * p))
    assert table.rows[0] == ["PeCO − GAF (loss 0)", "200", "4", "−20.0 ± 1.3", "< 0.001"]
    assert [isinstance(row[3], Bold) for row in table.rows] == [True, False, False]


def test_other_conditions_sizes_and_networks_are_not_compared():
    peco = series("peco", [1, 2])
    assert pairs(peco + series("gaf", [3, 5], loss=0.1)) == []
    assert pairs(peco + series("gaf", [3, 5], nodes=100)) == []
    assert pairs(peco + series("gaf", [0, 0, 3, 5])[2:]) == []
    with pytest.raises(InputError, match="no two series ran under the same settings"):
        pairs(peco, "peco")


def test_what_a_protocol_brings_with_it_does_not_keep_it_apart():
    runs = series("gaf", [1], gaf_cell_factor=1.5) + series("peco-plan", [9], sink="centre")
    assert [pair[2:] for pair in pairs(runs)] == [("", 8)]


def test_a_protocol_with_several_tunings_must_be_named_in_full():
    runs = [run for x in (1, 2) for run in series("ogdc", [x], **{"params.stretch": x})]
    runs += series("gaf", [5])
    assert [pair[::3] for pair in pairs(runs, "gaf")] == [
        ("OGDC, stretch 1", -4),
        ("OGDC, stretch 2", -3),
    ]
    with pytest.raises(InputError, match="could be 'OGDC, stretch 1' or 'OGDC, stretch 2'"):
        pairs(runs, "ogdc")
    assert {pair[1] for pair in pairs(runs, "ogdc, stretch=2")} == {"OGDC, stretch 2"}


def test_one_protocol_is_compared_along_the_baselines_parameter():
    grid = [(h, loss) for h in (1, 2) for loss in (0.0, 0.1)]
    runs = [r for h, loss in grid for r in series("peco", [h - 100 * loss], horizon=h, loss=loss)]
    assert pairs(runs, "loss=0") == [("loss 0.1", "loss 0", f"horizon {h}", -10) for h in (1, 2)]
    assert pairs(runs, "horizon=2")[0] == ("horizon 1", "horizon 2", "loss 0", -1)


def test_runs_that_were_cut_short_get_no_test_and_do_not_lose():
    runs = series("peco", [30, 31, 33]) + cut_short(series("gaf", [9, 9, 9]))
    (difference,) = compared(runs)
    assert (difference.estimate.caveat, difference.p) == ("≥", None)
    assert finding_of(runs)[0] == "No series is known to last longest at 95 % coverage."


def test_the_finding_claims_only_what_was_shown():
    headline, details = finding_of(BY_LOSS)
    assert headline == (
        "The mean lifetime at 95 % coverage is longest with GAF, in 2 of 3 settings. "
        "Its lead is shown to be significant in 1."
    )
    assert details[0].startswith("At 200 nodes, loss 0, on 4 networks: GAF lasts 45.0 ± 19.3")
    assert finding_of(series("gaf", [3, 3]))[0] == "GAF lasts 3.0 ± 0.0 periods at 95 % coverage."


def test_an_unfinished_campaign_is_ranked_on_the_networks_that_all_have():
    headline, _ = finding_of(series("peco", [1, 2, 90]) + series("gaf", [3, 5]))
    assert "longest with GAF. Its lead is not shown" in headline


def test_a_sweep_gets_a_line_for_each_protocol_against_its_parameter():
    assert list(figures_for(BY_LOSS))[5:] == ["lifetime-by-loss"]
    figure = draw("loss", BY_LOSS + series("gaf", [999], loss=0.0, nodes=50))
    lines = {c.get_label(): c.lines[0] for c in figure.axes[0].containers}
    assert {name: line.get_xydata().tolist() for name, line in lines.items()} == {
        "PeCO": [[0, 25], [0.1, 12.5], [0.2, 2.5]],
        "GAF": [[0, 45], [0.1, 12], [0.2, 4]],
    }
    assert figure.axes[1].get_xlabel() == "Loss, 200 nodes"
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines.values()}) == 2


def test_names_are_swept_as_bars_and_what_varies_together_gets_one_figure():
    runs = series("gaf", [4], sink="node:7") + series("gaf", [2], sink=[0.0, 1.5])
    axes = draw("sink", runs).axes[1]
    assert [text.get_text() for text in axes.get_xticklabels()] == ["node:7", "0,1.5"]
    assert [bar.get_height() for bar in axes.patches] == [4, 2]
    together = [series("peco", [1], failure_rate=x, expect_failures=x)[0] for x in (0.1, 0.2)]
    assert swept(together) == ["failure_rate"]


def test_the_bound_is_above_every_series():
    runs = series("gaf", [10], battery_j=100.0) + series("gaf", [50], battery_j=500.0)
    axes = draw("lifetime", runs).axes[0]
    (bound,) = (lines for lines in axes.collections if lines.get_label() == "upper bound")
    assert bound.get_segments()[0][0, 1] == 50
    assert len({bar.get_hatch() for bar in axes.patches}) == 2  # so they differ in grey
