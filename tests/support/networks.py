"""A small network, and the check that every run must pass."""

import pytest

SQUARE = [(1, 1, 600), (9, 1, 610), (1, 5, 620), (9, 5, 605)]
ONE_CELL = {"field": "12x6", "subregions": "1x1"}
# Three nodes in a row from a sink at (0, 1), and a fourth out of their reach.
CHAIN = [(8, 1), (16, 1), (24, 1), (38, 1)]
EVERYONE_AWAKE = {"protocol": "gaf", "field": "42x2"}  # each of them is alone in its cell


def assert_accounts_balance(record):
    for node in record.nodes:
        assert node.residual_energy_j >= 0
        spent_j = node.initial_energy_j - node.residual_energy_j
        assert sum(node.energy_j.values()) == pytest.approx(spent_j, abs=1e-6)
    for account in record.nodes[0].energy_j:
        by_period = sum(period.energy_j[account] for period in record.periods)
        assert by_period == pytest.approx(sum(node.energy_j[account] for node in record.nodes))
