from pathlib import Path

import pytest

pytest.register_assert_rewrite("support.commands", "support.networks", "support.sites")

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
TABLE_1 = ROOT / "examples" / "table1.csv"
RELEASE = "d092897"  # the commit of version 0.1
LATEST_RELEASE = "a3cc85f"  # and of 0.2
