"""Outlines and targets, against a checker that counts crossings and distances for itself."""

import numpy as np
import pytest

import peco_bridge
from peco_bridge import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.perimeter import coverage_intervals, within_outline
from peco_bridge.geometry.shaped import Outlined
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers.dilco import primary_points
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.wire_ground import decode_ground, encode_ground
from support.command_here import cli_here, json_here
from support.commands import assert_refused, succeeded
from support.plan_checker import blind_spells, checked_spells, grid, ground_of, inside, within
from support.sites import L_RINGS, assert_same_run, document_of, outline_file, points_file

DECIDING = ["peco", "dilco", "gaf", "desk", "ogdc", "peco-coop", "peco-plan"]
SHORT = {"nodes": 60, "min_energy": 80, "max_energy": 160}
TARGETS = np.random.default_rng(1).random((40, 2)) * (14, 19)


def test_a_point_on_the_edge_is_inside_despite_rounding():
    ring = [(0, 0), (0.9, 0), (0.9, 0.3), (0.3, 0.9), (0, 0.9), (0, 0)]
    ground = Outlined(Ground(Rectangle(0, 0, 0.9, 0.9), 0.1), Outline([[ring]]))
    assert ground.count == sum(i + j <= 12 for i in range(10) for j in range(10))


@pytest.mark.parametrize("seed", range(4))
def test_arcs_are_cut_where_sampling_says_that_they_leave_the_outline(seed):
    rng = np.random.default_rng(seed)
    positions, ranges_m = rng.random((12, 2)) * (34, 24) - 2, rng.uniform(2, 7, 12)
    whole = coverage_intervals(positions, ranges_m, None)
    cut = within_outline(whole, positions, ranges_m, Outline([L_RINGS]))
    angles = (np.arange(2000) + 0.5) * np.pi / 1000
    for k in range(12):
        rim = positions[k] + ranges_m[k] * np.column_stack([np.cos(angles), np.sin(angles)])
        covers, kept = within(rim, positions, ranges_m), np.zeros(len(angles), bool)
        for row in np.flatnonzero(cut.owner == k):
            on_it = (angles - cut.start_rad[row]) % (2 * np.pi) < cut.end_rad[row] - cut.start_rad[
                row
            ]
            assert (covers[on_it] @ (1 << np.arange(12)) == cut.sensors[row, 0]).all()
            kept |= on_it
        assert (kept == inside(rim, L_RINGS)).all()


def test_generated_nodes_and_dilcos_points_lie_inside(tmp_path):
    for placement in ("uniform", "jittered-grid"):
        d = deploy(make_scenario({"outline": outline_file(tmp_path), "placement": placement}))
        assert len(d.ids) == 200
        assert inside(d.positions, L_RINGS).all()
        assert 50 <= (d.positions[:, 0] > 14.5).sum() <= 95  # 36 % of the area
    points = primary_points(d.as_one_subregion())
    assert inside(points, L_RINGS).all()
    assert len(points) > 1500


@pytest.mark.filterwarnings("ignore:--targets is ignored")
@pytest.mark.parametrize("shape", ["outline", "targets", "reach"])
@pytest.mark.parametrize("protocol", DECIDING)
def test_each_protocol_is_scored_on_the_ground_and_the_peers_agree(
    run, request, tmp_path, protocol, shape
):
    values = SHORT | {"protocol": protocol, "outline": outline_file(tmp_path), "periods": 4}
    values |= {"targets": points_file(tmp_path, TARGETS)} if shape == "targets" else {}
    values |= {"outline": "reach", "nodes": 25} if shape == "reach" else {}
    record = run(**values)
    document = document_of(record)
    places = [(node.x, node.y) for node in record.nodes]
    covers = within(ground_of(document), places, 5)
    periods = [[int(k) for k in p.delivered or p.active] for p in record.periods]
    for period, active in zip(record.periods, periods, strict=True):
        assert period.counted_coverage_pct == pytest.approx(
            100 * covers[:, active].any(axis=1).mean()
        )
    assert document["reachable_pct"] == pytest.approx(100 * covers.any(axis=1).mean())
    if held := document["lifetime_at_target"]:
        assert document["longest_blind_periods"] == blind_spells(covers, periods[:held])[0]
    if PROTOCOLS[protocol].side == "ours" and shape != "reach":
        assert held >= 3
    if shape != "reach" or protocol == "peco":
        request.getfixturevalue("model")
        assert_same_run(record, run("omnetpp", **values))


def test_targets_change_what_ours_wake_and_the_rivals_say_that_they_do_not(run, tmp_path):
    west = {"targets": points_file(tmp_path, TARGETS), "periods": 1, "nodes": 100}
    for protocol in ("peco-coop", "peco-plan"):
        record = run(protocol=protocol, sink="5,10", **west)
        assert record.lifetime_at_target == 1
        assert all(record.nodes[int(k)].x < 20 for k in record.periods[0].active)
    with pytest.warns(UserWarning, match="--targets is ignored by gaf, which is only scored on"):
        run(protocol="gaf", **west)


def test_a_real_channel_is_scored_on_the_outline(run, channel, tmp_path):
    values = {"outline": outline_file(tmp_path), "channel": channel, "nodes": 50, "periods": 1}
    record = run("omnetpp", protocol="peco-coop", **values)
    active = [(n.x, n.y) for n in record.nodes if n.id in record.periods[0].active]
    covered = within(ground_of(document_of(record)), active, 5).any(axis=1)
    assert record.periods[0].coverage_pct == pytest.approx(100 * covered.mean())
    assert covered.mean() >= 0.95 > len(active) / 50 + 0.5


@pytest.mark.parametrize("protocol", ["peco", "peco-coop"])
def test_a_rectangle_as_an_outline_gives_the_result_of_a_field(run, tmp_path, protocol):
    box = outline_file(tmp_path, [[(0, 0), (30, 0), (30, 20), (0, 20), (0, 0)]])
    by_outline = run(protocol=protocol, outline=box, **SHORT)
    by_field = run(protocol=protocol, field="30x20", **SHORT)
    assert (by_outline.nodes, by_outline.periods) == (by_field.nodes, by_field.periods)


def test_a_plan_and_the_bound_are_for_the_ground(tmp_path):
    flags = ["--outline", outline_file(tmp_path), "--nodes=60"]
    document = json_here("plan", *flags, "--effort=0.05")
    checked_spells(document)
    assert len(ground_of(document)) == inside(grid((0, 0, 30, 20), 1), L_RINGS).sum()
    assert (
        document["bound"] <= json_here("bound", *flags)["bound"]["95"] < 1.2 * document["lifetime"]
    )


def test_the_record_holds_the_ground_and_a_campaign_knows_its_files(tmp_path):
    outline, out = outline_file(tmp_path), tmp_path / "campaign"
    (tmp_path / "c.toml").write_text('[scenario]\noutline = "outline.wkt"\nprotocol = "gaf"\n')
    command = ["campaign", tmp_path / "c.toml", "--out", out, "--networks=1", "--peer=mock"]
    assert json_here(*command, "--jobs=1")["ran"] == 1
    outline_file(tmp_path, L_RINGS[:1])
    assert_refused(cli_here(*command), "the outline file differs")
    (tmp_path / outline).unlink()
    (record,) = peco_bridge.load(out)
    assert record.deployment.ground.count == inside(grid((0, 0, 30, 20), 1), L_RINGS).sum()
    assert "longest_blind_periods" in (out / "runs.csv").read_text()


def test_the_lifetime_at_the_target_counts_the_level(run):
    record = run(level=2, target_coverage=70, **SHORT | {"nodes": 150})
    covers = within(grid((0, 0, 50, 25), 1), [(n.x, n.y) for n in record.nodes], 5)
    holds = [
        (covers[:, list(map(int, p.active))].sum(axis=1) >= 2).mean() >= 0.7 for p in record.periods
    ]
    assert 0 < record.lifetime_at_target == holds.index(False) < record.lifetime(70)
    assert record.periods_held == sum(holds)


def test_plan_is_not_refused_over_subregions(nodes_file, tmp_path):
    far = [(0, 0), (90_000, 90_000)]
    plan = peco_bridge.plan(deployment=nodes_file(far), targets=points_file(tmp_path, far))
    assert plan.status == "optimal"


def test_what_is_out_of_reach_is_named_with_the_flags_that_help(nodes_file, tmp_path):
    nodes = nodes_file([(0, 0), (1, 8), (16, 10)])
    words = ("(11, 0)", "--outline FILE", "--outline reach", "--sensing-range")
    assert_refused(
        cli_here("plan", "--deployment", nodes, "--out", tmp_path / "new" / "p.csv"), *words
    )
    assert not (tmp_path / "new").exists()
    with pytest.raises(InputError, match="None reaches 't1', 't2'"):
        peco_bridge.plan(deployment=nodes, targets=points_file(tmp_path, [(1, 1), (9, 2), (9, 20)]))
    assert peco_bridge.plan(deployment=nodes, outline="reach", effort=0.05).reachable_pct == 100


def test_an_outline_that_does_not_fit_is_refused(nodes_file, tmp_path):
    outline, nodes = outline_file(tmp_path), nodes_file([(900, 900), (950, 990)])
    with pytest.raises(InputError, match="far from the nodes"):
        deploy(make_scenario({"outline": outline, "deployment": nodes}))
    with pytest.raises(InputError, match="reaches beyond the 20 x 20 m field"):
        deploy(make_scenario({"outline": outline, "field": "20x20"}))


def test_the_output_opens_with_what_was_read_and_assumed(tmp_path):
    (tmp_path / "n.csv").write_text("id,x,y,owner\na,0,0,Ann\nb,3,3,Bo\n")
    lines = succeeded(cli_here("plan", "--deployment", tmp_path / "n.csv")).splitlines()
    assert lines[0].startswith("Read 2 nodes")
    for words in ("not used: owner", "bounding box", "100.0 %", "drawn at random", "paper's power"):
        assert any(words in line for line in lines[: lines.index("")]), words
    assert all("random" in line for line in lines if "optimal" in line)
    assert any("optimal" in line for line in lines)


@pytest.mark.parametrize(
    "message",
    [
        {},
        {"grid_step": 1, "runs": [5, 10_000]},
        {"grid_step": 1, "targets": [1, 2, 3]},
        {"grid_step": 1, "targets": [1, float("nan")]},
        {"grid_step": 1, "outline": [{"rings": [{"places": [0, 0, 1, 1]}]}]},
        {"grid_step": 1e-3, "runs": [0, 1]},
    ],
    ids=str,
)
def test_a_bad_ground_on_the_wire_is_refused(message):
    with pytest.raises(InputError):
        decode_ground(pb.Ground(**message), Rectangle(0, 0, 30, 20))


def test_a_detailed_outline_travels_as_its_exact_points_and_a_simpler_edge():
    angles = np.linspace(0, 2 * np.pi, 30_000)
    ring = 50 + (45 + np.sin(90 * angles))[:, None] * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    ground = Outlined(Ground(Rectangle(0, 0, 100, 100), 1), Outline([[ring]]))
    message = encode_ground(ground)
    told = decode_ground(message, ground.field)
    assert message.ByteSize() < 70_000
    assert (told.points == ground.points).all()
    assert told.outline.shape.area == pytest.approx(ground.outline.shape.area, rel=1e-4)
