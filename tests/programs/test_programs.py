"""Node programs under both peers: what they see, what they pay, and how they end."""

import csv
import logging
import sys
from contextlib import closing

import pytest

import peco_bridge
from peco_bridge import Fields, InputError, PecoError
from peco_bridge.peers.mock import program as mock_program
from peco_bridge.peers.omnetpp.project import INI_FILE
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client, ServiceError
from support import ROOT
from support.command_here import json_here
from support.commands import Family, cli, eventually, execute, succeeded
from support.networks import assert_accounts_balance
from support.programs import CHATTER, COUNTING, FAULTY, LOTTERY, TALKER
from support.sites import assert_same_run, outline_file

ROW = [(0, 0), (3, 0), (7, 0), (19.5, 0)]
SHORT = {"nodes": 40, "field": "24x12", "min_energy": 60, "max_energy": 200}
pytestmark = pytest.mark.filterwarnings("ignore:.*(cannot cover|look like|may be degrees)")


def test_the_example_is_short_and_is_the_built_in_gaf(run, peer):
    assert len((ROOT / "examples" / "gaf_program.py").read_text().splitlines()) <= 40
    values = SHORT | {"nodes": 90, "failure_rate": 0.02, "down_periods": 2}
    ours, built_in = (run(peer, protocol=name, **values) for name in ("gaf_program:Gaf", "gaf"))
    assert [p.active for p in ours.periods] == [p.active for p in built_in.periods]
    assert ours.nodes == built_in.nodes


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"sink": "centre", "failure_rate": 0.1, "down_periods": 1, "seed": 1},
        {
            "threshold": 0.01,
            "min_energy": 0.1,
            "max_energy": 90,
            "deadline": 1,
            "max_computation": 0.5,
        },
        {"failures": [{"node": str(k), "period": 1, "when": k / 20} for k in range(20)]},
    ],
    ids=["plain", "sink", "drained", "failing meanwhile"],
)
@pytest.mark.filterwarnings("ignore:.*ignored by")
def test_both_peers_give_the_same_run(run, model, values):
    values = SHORT | {"protocol": CHATTER, "periods": 4} | values
    mock = run("mock", **values)
    assert_same_run(mock, run("omnetpp", **values))
    assert_accounts_balance(mock)
    assert 0 < len(mock.periods[0].active) < mock.periods[0].alive


def test_every_byte_and_every_second_is_paid_for(run, peer, nodes_file):
    record = run(peer, protocol=TALKER, deployment=nodes_file(ROW), periods=1)
    assert record.periods[0].active == ["1", "2"]
    assert [n.energy_j["communication"] for n in record.nodes] == [80 * 0.2575e-3] * 3 + [0]
    assert [n.energy_j["listening"] for n in record.nodes] == pytest.approx([2 * 20.05e-3] * 4)


@pytest.mark.parametrize(
    ("params", "heard"), [({"reach": 4}, ["1"]), ({"to": 2}, ["2"]), ({"to": 3}, [])]
)
def test_a_packet_goes_only_where_it_is_sent(run, peer, nodes_file, params, heard):
    record = run(peer, protocol=TALKER, deployment=nodes_file(ROW), periods=1, params=params)
    assert record.periods[0].active == heard


def test_a_real_channel_carries_a_full_frame_and_a_quiet_one(run, channel, nodes_file):
    values = {"protocol": TALKER, "deployment": nodes_file(ROW), "channel": channel, "periods": 1}
    loud = run("omnetpp", params={"size": 104}, **values)
    assert loud.periods[0].active == ["1", "2"]
    assert 832 < loud.nodes[1].energy_j["communication"] / 0.2575e-3 < 870
    assert run("omnetpp", params={"reach": 4}, **values).periods[0].active == ["1"]


def test_a_run_repeats_and_meets_no_state_of_the_last(run):
    first, again, other = (run(protocol=COUNTING, periods=2, seed=seed) for seed in (0, 0, 1))
    assert first == again
    assert first.periods[0].active != other.periods[0].active


def test_events_longer_than_a_frame_go_in_pieces(run, monkeypatch):
    whole = run(protocol=CHATTER, periods=1, **SHORT)
    monkeypatch.setattr(mock_program, "_PIECE_BYTES", 200)
    assert run(protocol=CHATTER, periods=1, **SHORT) == whole


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("exception", ["on node 1, 0.25 s into period 2 (t = 3600.25 s)", "ZeroDivision", "1 / 0"]),
        ("loop", ["on node 1, 0.25 s into period 2", "endless loop", "in on_timer"]),
        ("exchange", ["0.25 s into period 2", "endless exchange"]),
        ("timers", ["on node 1", "endless exchange"]),
        ("large", ["on node 1", "105 bytes is too large", "self.broadcast(bytes(105))"]),
        ("text", ["must be bytes, not str"]),
        ("killed", ["node programs is gone", "signal 9"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_ends_the_run_with_its_cause(run, peer, fault, words):
    with pytest.raises(PecoError) as raised:
        run(peer, protocol=FAULTY, params={"fault": fault}, solve_limit=1, nodes=9, field="9x9")
    assert [word for word in words if word not in str(raised.value)] == []


@pytest.mark.slow
def test_a_host_that_cannot_be_interrupted_is_killed_and_nothing_is_left():
    family = Family()
    flags = ["--peer=mock", "--nodes=9", "--field=9x9", "--solve-limit=1", "--protocol", FAULTY]
    done = cli("run", *flags, "--param", "fault=stuck in C", env=family.env)
    assert (done.returncode, "overran its time limit" in done.stderr) == (1, True)
    eventually(lambda: not family.members())


def test_the_wire_loads_no_code_and_a_repeated_request_is_not_done_again(endpoint):
    def request(run, program, number=0):
        start = pb.ProgramStart(nodes=[pb.Sensor(range=1)] * 7)
        events = pb.ProgramEvents(
            start=start, kind="PERIOD", period=1, nodes=range(7), energies_nj=[9] * 7
        )
        return pb.Request(
            program=pb.ProgramRequest(run=run, program=program, piece=events.SerializeToString())
        )

    with closing(Client(endpoint)) as client:
        with pytest.raises(ServiceError, match="no node program 'os:abort'"):
            client.exchange([request(1, "os:abort")])
        with pytest.raises(ServiceError, match="WORKER_LOST"):
            client.exchange([pb.Request(program=pb.ProgramRequest(run=3))])
    replies = []
    for _ in range(2):  # each new client's first request has the same id
        with closing(Client(endpoint)) as client:
            replies += client.exchange([request(2, COUNTING if not replies else "none")])
    assert replies[0] == replies[1]
    assert len(replies[0].actions.actions) == 7


def test_log_lines_reach_pythons_logging(run, nodes_file, caplog):
    with caplog.at_level(logging.INFO, "peco_bridge.programs"):
        run(protocol=TALKER, deployment=nodes_file(ROW), periods=1, params={"size": 2})
    assert "node 2: heard 0 say 0001" in caplog.text


def test_an_ini_file_runs_it_under_launch_with_its_log(model, tmp_path):
    lines = [
        f'*.protocol = "{TALKER}"',
        "*.params = {size: 3}",
        "*.maxPeriods = 1",
        "*.numNodes = 30",
    ]
    lines += ["cmdenv-express-mode = false", "cmdenv-event-banners = false"]
    ini = "\n".join([(model.folder / INI_FILE).read_text(), "[Config Mine]", *lines])
    (tmp_path / "omnetpp.ini").write_text(ini)
    command = ["opp_run", "-u", "Cmdenv", "-c", "Mine", "-r", "0", "omnetpp.ini"]
    assert "heard 0 say 000102" in succeeded(
        cli("launch", "--scheduler", TALKER, "--", *command, cwd=tmp_path)
    )
    (record,) = peco_bridge.load(tmp_path)
    assert (record.scenario.params, record.scenario.traits.has_leaders) == ({"size": 3}, False)


def test_a_sweep_varies_its_parameters_on_an_outline_and_the_records_hold_them(tmp_path):
    outline_file(tmp_path)
    scenario = '[scenario]\nprotocol = "gaf_program:Gaf"\noutline = "outline.wkt"\nperiods = 1\n'
    (tmp_path / "c.toml").write_text(f"{scenario}[sweep]\nparams.cell_factor = [1, 1.5]\n")
    out = tmp_path / "out"
    assert (
        json_here(
            "campaign", tmp_path / "c.toml", "--out", out, "--networks=1", "--peer=mock", "--jobs=1"
        )["ran"]
        == 2
    )
    fine, coarse = peco_bridge.load(out)
    assert coarse.scenario.params == {"cell_factor": 1.5}
    assert len(fine.periods[0].active) > 1.5 * len(coarse.periods[0].active)
    rows = csv.DictReader((out / "runs.csv").read_text().splitlines())
    assert [row["params.cell_factor"] for row in rows] == ["1", "1.5"]
    labels = [line.get_label() for line in peco_bridge.plot([fine, coarse]).axes[0].lines]
    assert labels == ["gaf_program:Gaf, cell_factor 1", "gaf_program:Gaf, cell_factor 1.5"]


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"sise": 1}, "did you mean 'size'"),
        ({"size": "big"}, "should be a number"),
        (["size"], "NAME=VALUE"),
    ],
)
def test_a_bad_parameter_is_refused(params, words):
    with pytest.raises(InputError, match=words):
        peco_bridge.run(protocol=TALKER, params=params)


def test_a_scheduler_gets_a_generator_the_period_the_ids_and_its_parameters(run, peer):
    values = {"protocol": LOTTERY, "periods": 2, "nodes": 100}
    record = run(peer, **values)
    assert [p.active for p in record.periods] == [p.active for p in run(**values).periods]
    assert [{int(k) % 2 for k in p.active} for p in record.periods] == [{1}, {0}]
    assert record.scenario.params == {"share": 0.3}
    assert len(run(peer, params={"share": 9}, **values).periods[0].active) == 50


def test_a_class_or_a_function_from_a_notebook_cell_runs(tmp_path):
    cell = """
import peco_bridge
EVERY = 4
class Mine(peco_bridge.NodeProgram):
    def on_period(self, period):
        self.sleep() if self.id % EVERY else self.sense()
def nobody(problem):
    return peco_bridge.Schedule([])
for code in (Mine, nobody):
    record = peco_bridge.run(protocol=code, periods=1, peer="mock")
    print(record.scenario.protocol, len(record.periods[0].active))
"""
    done = execute([sys.executable, "-c", cell], cwd=tmp_path)
    assert succeeded(done).splitlines() == ["__main__:Mine 50", "__main__:nobody 0"]


def test_fields_take_the_bits_that_they_need():
    fields = Fields(kind=2, x=(-5, 45, 13), last=1)
    assert fields.size == 2
    for x in (-5, 0.123, 45):
        kind, found, last = fields.unpack(fields.pack(kind=3, x=x, last=1))
        assert (kind, last, abs(found - x) <= 25 / 8191) == (3, 1, True)
    for values in ({"kind": 4, "x": 0}, {"kind": 0, "x": 46}):
        with pytest.raises(ValueError, match="must be from"):
            fields.pack(last=0, **values)
