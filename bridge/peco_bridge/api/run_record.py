"""The run record as users get it, with its tables and its look in a notebook."""

from dataclasses import fields
from typing import Self

from peco_bridge.records import run
from peco_bridge.records.tables import Frame, frame_of, node_columns, period_columns
from peco_bridge.reports.notebook import run_html


class RunRecord(run.RunRecord):
    """One network's life, as `run` and `load` give it.

    Attributes:
        peer: The simulator that ran it, "mock" or "omnetpp".
        scenario: Every parameter as an attribute, with the defaults as they were settled.
        field_bounds_m: The field's x_min, y_min, x_max and y_max, in metres.
        nodes: For each node, its `id`, `x`, `y` and `range_m` in metres, its `initial_energy_j`,
            `residual_energy_j` and `energy_j` by account in joules, and its `last_alive_period`.
        periods: For each period, its `coverage_pct` and `active_pct` in per cent, the number of
            nodes that were `alive`, the ids of the `active` ones, and the `energy_j` by account.
        counters: Totals over the run, such as "decisions" and "retransmissions".
        omnetpp_version: The release of OMNeT++, or None if it had no part.
        package_version: The release of peco-bridge that ran it.
        ended_by: Why the run ended. Anything but "death" means that it was stopped.
        model_revision: A number that rises when a release computes some run differently.
        inet_version: The release of INET, or None if it had no part.
        largest_gap: The largest gap of an unproven solve to its bound, as a share of 1, or None.
        site: The outline, the targets and the coordinate system.
        assumptions: Sentences on what was read from files, and what was assumed.

    Examples:
        >>> record = peco_bridge.run(protocol="gaf", periods=3, peer="mock")
        >>> record.lifetime(50), record.is_cut_short(50), record.periods[0].alive
        (3, True, 200)
    """

    @classmethod
    def _of(cls, record: run.RunRecord) -> Self:
        return cls(**{field.name: getattr(record, field.name) for field in fields(record)})

    def _repr_html_(self) -> str:
        return run_html(self)

    def node_table(self) -> Frame:
        """A row for each node, with its id, its shifts, and the joules that it spent and kept."""
        nodes, shifts = self.nodes, (period.active for period in self.periods)
        columns = node_columns(self.deployment, shifts)
        columns |= {f"{name}_j": [node.energy_j[name] for node in nodes] for name in run.ACCOUNTS}
        columns["residual_energy_j"] = [node.residual_energy_j for node in nodes]
        columns["last_alive_period"] = [node.last_alive_period for node in nodes]
        return frame_of(columns)

    def period_table(self) -> Frame:
        """A row for each period, with the figures of periods.csv and the active nodes' ids."""
        return frame_of(period_columns(self))
