"""What a run and a plan give a notebook: their text, their tables and their map."""

import io
import sys

import pytest

import peco_bridge
from support.commands import execute, succeeded

IDS = ["007", "<b>", "gate"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "<i>.csv"
    path.write_text("id,x,y,energy_j\n007,2,2,150\n<b>,3,2,110\ngate,2,3,80\n")
    return {"deployment": path, "field": "4x4"}


@pytest.fixture(scope="module")
def record(site):
    return peco_bridge.run(protocol="gaf", peer="mock", **site)


@pytest.fixture(scope="module")
def plan(site):
    return peco_bridge.plan(effort=0.01, **site)


def test_the_repr_is_short_and_says_when_a_lifetime_is_open(record, site):
    assert repr(record).startswith("RunRecord(protocol='gaf', nodes=3, seed=0, periods=")
    assert repr(record).endswith(f"lifetime_at_target={record.lifetime_at_target})")
    stopped = peco_bridge.run(protocol="gaf", peer="mock", periods=1, **site)
    assert repr(stopped).endswith("lifetime_at_target>=1)")
    assert "≥ 1 period" in stopped._repr_html_()


def test_html_gives_the_answer_and_keeps_names_as_text(record, plan):
    for result, lifetime in ((record, record.lifetime_at_target), (plan, plan.lifetime)):
        html = result._repr_html_()
        assert f"covered for {lifetime} periods" in html
        assert "&lt;i&gt;.csv" in html
        assert "<i>" not in html


def test_the_tables_name_nodes_by_id(record, plan):
    for result, periods in ((record, [p.active for p in record.periods]), (plan, plan.periods)):
        nodes = result.node_table().set_index("id")
        assert list(nodes.index) == IDS
        assert list(nodes.loc["gate", ["x_m", "y_m", "initial_energy_j"]]) == [2, 3, 80]
        for name in IDS:
            shifts = [k for k, active in enumerate(periods, 1) if name in active]
            assert list(nodes.loc[name, ["shifts", "active_periods"]]) == [len(shifts), shifts]
        assert list(result.period_table()["active"]) == periods
    assert list(record.period_table()["alive"]) == [period.alive for period in record.periods]


def test_a_placement_says_which_nodes_are_new(site):
    placed = peco_bridge.place(add=1, effort=0.01, **site)
    ranks = placed.node_table().set_index("id")["rank"].dropna()
    assert dict(ranks) == {placed.added[0]: 1}
    assert f">{placed.added[0]}</td>" in placed._repr_html_()


def test_without_pandas_a_table_is_its_columns(record, monkeypatch):
    expected = record.node_table().to_dict("list")
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert record.node_table() == expected


def test_neither_pandas_nor_pyplot_is_loaded_to_show_a_run(record, tmp_path):
    record.save(tmp_path / "run.json")
    code = """import sys, peco_bridge
(record,) = peco_bridge.load("run.json")
record._repr_html_(), peco_bridge.campaign
png, _ = peco_bridge.plot(record)._repr_png_()
print(png[1:4], {"pandas", "matplotlib.pyplot"} & sys.modules.keys())"""
    assert succeeded(execute([sys.executable, "-c", code], cwd=tmp_path)) == "b'PNG' set()\n"


def test_a_runs_map_shows_who_was_active(record, plan, site):
    figure = peco_bridge.plot(record, "map")
    (active,) = (dots for dots in figure.axes[0].collections if dots.get_label() == "Active")
    expected = [[n.x, n.y] for n in record.nodes if n.id in record.periods[0].active]
    assert active.get_offsets().tolist() == expected
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"Type3" not in pdf.getvalue()
    assert len(peco_bridge.plot(plan, "map").axes) == len(figure.axes) == 3
    dead = peco_bridge.run(protocol="gaf", peer="mock", threshold=900, **site)
    assert len(peco_bridge.plot(dead, "map").axes) == 1


def test_plot_and_report_say_what_they_cannot_take(record):
    for call, cause in [
        (lambda: peco_bridge.plot([record, record], "map"), "one run, not 2"),
        (lambda: peco_bridge.plot(record, "loss"), "unknown figure 'loss'"),
        (lambda: peco_bridge.plot([1]), "results of run, plan and place, not 1"),
        (lambda: peco_bridge.report(record), "save RunRecord"),
    ]:
        with pytest.raises(peco_bridge.InputError, match=cause):
            call()
