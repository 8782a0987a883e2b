"""The largest input that is accepted. docs/reference/reliability.md lists these for users."""

from peco_bridge.errors import InputError

FRAME_BYTES = 1 << 20
SENSORS_A_REQUEST = 512
QUEUED_REQUESTS = 1024
ZONES = 256
HORIZON = 24
LEVEL = 64
WEIGHT = 1e6
LENGTH_M = 1e8
SHORTEST_RANGE_M = 1e-3
ENERGY_J = 1e9
SOLVE_TIME_S = 3600.0
NODES = 200_000
OUTLINE_VERTICES = 500_000
SEED = 2**28 - 1
LINKS = 50_000_000
SUBREGIONS = 1_000_000
GRID_POINTS = 50_000_000
PERIODS = 100_000
FILE_BYTES = 32 << 20
FILE_LINES = 1_000_000
TABLE_CELLS = 5_000_000
INI_LINES = 200_000
INI_MATCHES = 1_000_000
WORKBOOK_ELEMENTS = 1_000_000
JSON_CONTAINERS = 1_200_000
JSON_VALUES = 4_000_000
XML_ELEMENTS = 1_000_000
XML_ATTRIBUTES = 2_500_000
CAMPAIGN_RUNS = 1_000_000


def require_at_most(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: {count:,.0f}, and the limit is {limit:,}")
