import peco_bridge
from support import ROOT
from support.commands import execute, succeeded
from support.native import SOURCE, compiled, probe, skip_unless


def test_the_models_plain_logic():
    has_doctest = execute(["sh", "-c", "c++ -M -xc++ -include doctest/doctest.h /dev/null"])
    skip_unless(has_doctest.returncode == 0, "doctest")
    program = compiled("core", [ROOT / "tests/cpp/core_test.cc", *sorted(SOURCE.glob("core/*.cc"))])
    assert "Status: SUCCESS" in succeeded(execute([program]))


def test_the_cpp_client_gets_each_problems_own_schedule_from_the_real_service(endpoint):
    lines = succeeded(execute([probe(), "decide", endpoint, 60, "peco"])).splitlines()
    assert len(lines) == 40
    for number, line in enumerate(lines):
        positions = [(10 + (1 + number / 16) * k, 10 + k * k % 5) for k in range(7)]
        expected = peco_bridge.schedule(positions, alive=[number < 20] + [True] * 6)
        assert [int(word) - 100 * number for word in line.split()] == expected.active


def test_the_cpp_client_says_how_to_name_a_service():
    done = execute([probe(), "decide", "", 1, "peco"])
    assert done.returncode == 1
    assert "PECO_BRIDGE_ENDPOINT" in done.stderr
