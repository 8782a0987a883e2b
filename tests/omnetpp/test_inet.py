"""The channel "inet", and what a machine without INET is told."""

import re

import pytest

import peco_bridge
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.ini_files import uses_inet
from peco_bridge.peers.omnetpp.project import INI_FILE
from support import ROOT
from support.command_here import cli_here
from support.commands import succeeded
from support.faulty import NOBODY
from support.networks import assert_accounts_balance

SMALL = {"nodes": 40, "field": "25x12", "periods": 2}
# As measured: INET's energy for communication over ours, by the bit and by a CC2420's state.
COMMUNICATION_RATIOS = {"peco": (0.97, 1.14), "dilco": (1.02, 1.20), "gaf": (1.12, 1.25)}
COMMUNICATION_RATIOS |= {"desk": (1.18, 1.25), "peco-coop": (1.04, 1.22)}


@pytest.mark.parametrize("radio_energy", ["per-bit", "cc2420"])
@pytest.mark.parametrize("protocol", COMMUNICATION_RATIOS)
def test_each_protocol_does_about_what_it_does_on_our_channel(run, inet, protocol, radio_energy):
    values = {"protocol": protocol, "radio_energy": radio_energy, **SMALL}
    ours, record = (run("omnetpp", channel=channel, **values) for channel in ("csma", "inet"))
    assert record.inet_version == inet.version
    assert_accounts_balance(record)
    assert record.early_mean("coverage_pct") == pytest.approx(
        ours.early_mean("coverage_pct"), abs=0.5
    )
    assert record.early_mean("active_pct") == pytest.approx(ours.early_mean("active_pct"), abs=3)
    # A radio that did not sleep would listen for 223 J a period.
    spent_j, ours_j = (r.periods[1].energy_j for r in (record, ours))
    assert spent_j["listening"] == pytest.approx(ours_j["listening"], rel=0.07)
    measured = COMMUNICATION_RATIOS[protocol][radio_energy == "cc2420"]
    assert spent_j["communication"] / ours_j["communication"] == pytest.approx(measured, abs=0.05)


def test_a_plug_in_runs_and_nodes_may_die_while_they_send(run, inet):
    values = {"protocol": NOBODY, "channel": "inet", **SMALL}
    assert run("omnetpp", **values).periods[0].active == []
    failures = [{"node": k, "period": 1, "when": 2 + k / 27} for k in range(40)]
    record = run(
        "omnetpp", **values, failures=failures, min_energy=0.02, max_energy=0.6, threshold=0.01
    )
    assert record.periods[0].active == []
    assert_accounts_balance(record)


@pytest.mark.parametrize("range_m", [2, 10, 300])
@pytest.mark.filterwarnings("ignore:coverage is measured")
def test_the_transmit_power_follows_the_radio_range(run, inet, nodes_file, range_m):
    def leaders(share):
        path = nodes_file([(0, 0), (share * range_m, 0)])
        values = {"deployment": path, "subregions": "1x1", "sensing_range": range_m / 2}
        return run("omnetpp", channel="inet", periods=1, **values).counters["decisions"]

    assert (leaders(0.95), leaders(1.3)) == (1, 2)


@pytest.mark.filterwarnings("ignore:coverage is measured")
def test_shadowing_makes_and_breaks_links(run, inet, nodes_file):
    def heard_j(distance_m, shadowing):
        values = {"deployment": nodes_file([(0, 0), (distance_m, 0)]), "protocol": "desk"}
        record = run("omnetpp", channel="inet", shadowing=shadowing, periods=9, **values)
        return record.nodes[0].energy_j["communication"]

    assert heard_j(14, 6) > heard_j(14, 0)
    assert heard_j(9, 6) < heard_j(9, 0)


def test_a_stronger_signal_keeps_its_luck_beyond_the_default_reach(opp_run, nodes_file, tmp_path):
    def spent_j(distance_m):
        lines = ['*.channelType = "inet"', '*.protocol = "desk"', "*.maxPeriods = 9"]
        path = nodes_file([(0, 0, 600, 5), (distance_m, 0, 600, 5)])
        lines += [f'*.deploymentFile = "{path}"', "*.numNodes = 2"]
        lines += ["*.fieldMaxX = 100m", "*.shadowing = 4dB", "**.snrAtRange = 10dB"]
        succeeded(opp_run("\n".join([*lines, f"result-dir = {distance_m}"])))
        return peco_bridge.load(tmp_path / str(distance_m))[0].nodes[0].energy_j["communication"]

    # The mean signal is heard up to 25.4 m. At 27 m, four in ten are lucky enough.
    assert spent_j(27) > 1.1 * spent_j(100)


def test_launch_runs_the_inet_config_and_an_ini_file_sets_inets_parameters(inet, model, tmp_path):
    def coverage(*settings):
        command = ["launch", "--", "opp_run", "-u", "Cmdenv", "-c", "Inet", "-r", "0", *settings]
        small = ["--*.maxPeriods=1", "--*.numNodes=50", f"--result-dir={tmp_path}"]
        succeeded(cli_here(*command, *small, model.folder / INI_FILE))
        (record,) = peco_bridge.load(tmp_path)
        assert record.scenario.channel == "inet"
        return record.periods[0].active_pct

    assert coverage() < coverage("--**.transmitter.power=1e-12mW") == 100


@pytest.mark.parametrize("protocol", ["peco", "peco-coop", "desk"])
@pytest.mark.parametrize("nodes", [40, pytest.param(60, marks=pytest.mark.slow)])
def test_our_cache_changes_nothing_beside_inets_own(opp_run, protocol, nodes, tmp_path):
    def record(cache, limits):
        lines = ['*.channelType = "inet"', f"*.numNodes = {nodes}", "*.maxPeriods = 2"]
        lines += [f'*.protocol = "{protocol}"', "*.hasSink = true"]
        # The same loss without a draw for each reception, of which INET's cache works out more.
        lines += ['**.pathLoss.typename = "FreeSpacePathLoss"']
        lines += [f'**.communicationCache.typename = "{cache}"', f"result-dir = {cache}"]
        lines += [f'**.mediumLimitCache.typename = "{limits}"']
        succeeded(opp_run("\n".join(lines)))
        return peco_bridge.load(tmp_path / cache)[0]

    ours = record("NearbyCommunicationCache", "OnceLimitCache")
    stock = record("VectorCommunicationCache", "MediumLimitCache")
    assert ours.counters["drops_collision"] == stock.counters["drops_collision"] > 0
    assert ours.periods == stock.periods


def test_the_radio_compiles_without_a_warning(inet, model):
    for log in model.folder.glob("inet-*.log"):
        assert "warning" not in log.read_text()


def test_only_a_config_that_names_inet_loads_it():
    ini = (ROOT / "omnetpp_model" / INI_FILE).read_text() + "\n[Mine]\nextends = Coop, Inet\n"
    wanted = [uses_inet(["opp_run", "-c", config], ini) for config in ("Lossy", "Inet", "Mine")]
    assert wanted == [False, True, True]
    assert uses_inet(["opp_run", '--*.channelType="INET"'], "")
    assert not uses_inet(["opp_run"], '[General]\n# *.channelType = "inet"')


def test_without_inet_the_error_says_what_is_missing(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("INET_ROOT", raising=False)
    with pytest.raises(peco_bridge.PecoError, match=r"INET was not found.*INET_ROOT"):
        require_inet()
    source = tmp_path / "inet4.5" / "src"
    (source / "inet").mkdir(parents=True)
    (source / "libINET.so").touch()
    with pytest.raises(peco_bridge.PecoError, match="built without Ieee802154 ApskRadio"):
        require_inet()
    monkeypatch.setenv("INET_ROOT", str(tmp_path))
    with pytest.raises(peco_bridge.PecoError, match=re.escape("has no src/libINET.so")):
        require_inet()
