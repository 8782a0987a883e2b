from pathlib import Path

import pytest

pytest.register_assert_rewrite("support.commands", "support.networks", "support.sites")

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
TABLE_1 = ROOT / "examples" / "table1.csv"
