"""What someone who watches a run sees: log lines, timer names, packet fields and vectors."""

import itertools
import re

from support.commands import succeeded

SMALL = """
*.numNodes = 6
*.fieldMaxX = 12m
*.fieldMaxY = 6m
*.subregionColumns = 1
*.subregionRows = 1
*.maxPeriods = 1
*.channelType = "csma"
"""


def test_the_log_follows_the_leader_through_its_states(opp_run):
    log = succeeded(opp_run(SMALL + "cmdenv-express-mode = false"))
    steps = re.findall(r"(\w+) -> (\w+)", log)
    path = ["IDLE", "GREETING", "ELECTING", "DECIDING", "ANNOUNCING", "IDLE"]
    assert set(itertools.pairwise(path)) < set(steps)
    assert steps.count(("FOLLOWING", "RELAYING")) == 5


def test_the_event_log_names_each_timer_and_shows_packet_fields(opp_run, tmp_path):
    details = "eventlog-message-detail-pattern = *Packet:scope,plans"
    succeeded(opp_run(f"{SMALL}record-eventlog = true\n{details}"))
    log = next(tmp_path.glob("results/*.elog")).read_text()
    assert " n timer " not in log
    assert ' n "end of election" ' in log
    assert "cell 0 of 1 x 1" in log
    assert re.search(r"plans = ..\{\d: (0|0x1), ", log)


def test_state_and_residual_energy_are_vectors_on_request(opp_run, tmp_path):
    def vectors(lines):
        succeeded(opp_run(SMALL + lines))
        text = next(tmp_path.glob("results/*.vec")).read_text()
        return set(re.findall(r"^vector \d+ \S+node\[0\]\S* (\w+)", text, re.MULTILINE))

    assert vectors("") == set()
    wanted = ("state", "residualEnergy")
    assert vectors("".join(f"**.{n}.result-recording-modes = +vector\n" for n in wanted)) == {
        *wanted
    }
