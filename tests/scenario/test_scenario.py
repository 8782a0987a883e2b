import json
from dataclasses import replace

import numpy as np
import pytest

from peco_bridge import InputError
from peco_bridge.records.run import read_record
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import as_json, make_scenario, scenario_from
from support import DATA


def test_a_file_may_have_a_bom_crlf_and_either_spelling_of_a_key(tmp_path):
    text = 'nodes = 7\nsensing-range = 4\nthreshold_j = 30\nfield = "9x8"\ndeployment = "n.csv"\n'
    (tmp_path / "s.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    scenario = scenario_from(tmp_path / "s.toml", {"nodes": "9"})
    assert (scenario.nodes, scenario.sensing_range_m, scenario.threshold_j) == (9, 4, 30)
    assert (scenario.field_m, scenario.deployment) == ((9, 8), str(tmp_path / "n.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alhpa = 1", "unknown parameter 'alhpa'; did you mean 'alpha'?"),
        ("nodes = ", "not valid TOML"),
        ("nodes = 0", "nodes: should be greater than or equal to 1"),
        ("nodes = 200001", "nodes: should be less than or equal to 200000"),
        ("nodes = true", "nodes: should not be true"),
        ("alpha = nan", "alpha"),
        ("threshold = 1\nthreshold_j = 2", "given twice"),
        ("[[zones]]\nx_mni = 1", "did you mean 'x_min'?"),
        ("[[failures]]\nnode = 1", "failures, item 1, period"),
        ("min_energy = 800", "must not exceed"),
        ('protocol = "gaf"\nhorizon = 2', "horizon must be 1"),
    ],
)
def test_a_wrong_file_is_named_with_the_cause(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=r"s\.toml") as error:
        scenario_from(tmp_path / "s.toml", {})
    assert message in str(error.value)


def test_a_scenario_survives_json():
    zone = {"x_min": 0, "y_min": 0, "x_max": 1, "y_max": 2, "alpha": 3, "beta": 4}
    scenario = make_scenario({"zones": [zone], "failures": [{"node": 3, "period": 2, "when": 1.5}]})
    assert make_scenario(json.loads(json.dumps(as_json(scenario)))) == scenario


def test_the_seed_alone_fixes_the_network():
    a, b, c = (deploy(make_scenario(v)) for v in ({}, {"protocol": "gaf"}, {"seed": 1}))
    assert np.array_equal(a.positions, b.positions)
    assert np.array_equal(a.energy_j, b.energy_j)
    assert not np.array_equal(a.positions, c.positions)
    assert 500 <= a.energy_j.min() < a.energy_j.max() <= 700


def test_a_jittered_grid_has_one_node_in_each_cell():
    positions = deploy(make_scenario({"placement": "jittered-grid"})).positions
    assert len({tuple(cell) for cell in positions // 2.5}) == 200


def test_a_files_field_is_its_bounding_box_in_cells_of_the_papers_size(nodes_file):
    path = nodes_file([(1000, 2000), (1040, 2030)])
    deployment = deploy(make_scenario({"deployment": path}))
    assert deployment.field.corners == (1000, 2000, 1040, 2030)
    assert deployment.scenario.subregions == (3, 5)
    assert deploy(deployment.scenario).subregions == deployment.subregions
    with pytest.raises(InputError, match=r"node '0' .* is outside"):
        deploy(make_scenario({"deployment": path, "field": "50x25"}))


@pytest.fixture
def record():
    return read_record(DATA / "format-1" / "run.json")


def test_a_format_1_record_loads_whole(record):
    stored = json.loads((DATA / "format-1" / "run.json").read_text())
    again = json.loads(record.to_json())
    assert stored["scenario"].items() <= again.pop("scenario").items()
    assert {key: stored[key] for key in again if key in stored}.items() <= again.items()
    assert stored.keys() - again.keys() == {"scenario"}


def with_coverage(record, *values, **scenario):
    periods = [replace(record.periods[0], coverage_pct=value) for value in values]
    return replace(record, periods=periods, scenario=replace(record.scenario, **scenario))


def test_a_lifetime_ends_when_coverage_first_falls_below(record):
    record = with_coverage(record, 94, 95, 89, 96, 50, 49)
    assert [record.lifetime(x) for x in (95, 90, 50)] == [0, 2, 5]
    assert record.energy_per_period_j(95) is None
    assert record.energy_per_period_j(50) == pytest.approx(sum(record.periods[0].energy_j.values()))


def test_a_lifetime_that_outlasts_the_run_is_marked(record):
    record = with_coverage(record, 96, 91, periods=2)
    assert (record.is_cut_short(95), record.is_cut_short(90)) == (False, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "upgrade peco-bridge"),
        ('{"format": 1}', "damaged"),
        ('{"format": 1, "peer', "not a run record"),
        ("[]", "no format number"),
    ],
)
def test_a_record_that_cannot_be_read_says_why(tmp_path, text, message):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_record(tmp_path / "run.json")


def test_a_format_1_scenario_file_gives_its_records_scenario(record):
    assert (
        deploy(scenario_from(DATA / "format-1" / "scenario.toml", {})).scenario == record.scenario
    )


def test_a_node_count_that_a_deployment_overrules_is_warned_of(tmp_path):
    (tmp_path / "nodes.csv").write_text("x,y\n1,2\n3,4\n")
    with pytest.warns(UserWarning, match="nodes = 5 is ignored: .* has 2 nodes"):
        deploy(make_scenario({"deployment": tmp_path / "nodes.csv", "nodes": 5}))
