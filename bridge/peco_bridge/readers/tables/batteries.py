"""From a column of batteries, in per cent or mAh or with gaps, to joules."""

from collections.abc import Sequence

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import MAH, PER_CENT
from peco_bridge.readers.tables.chosen import NONE
from peco_bridge.readers.tables.header import Header

_GIVE_BATTERY = "give a full battery, as in --battery 1000J"
_CELL_VOLTS = (1, 15)  # from one alkaline cell to a lead battery on charge


def in_joules(
    values: Floats, unit: str, ids: Sequence[str], battery_j: float | None, voltage_v: float | None
) -> Floats:
    """A node whose value is NaN has a full battery."""
    if unit == PER_CENT:
        if battery_j is None:
            raise InputError(f"its batteries are in per cent; {_GIVE_BATTERY}")
        values = values * battery_j / 100
    elif unit == MAH:
        if voltage_v is None:
            raise InputError("its batteries are in mAh; give their voltage, as in --voltage 3.6")
        values = values * voltage_v * 3600 / 1000
    for k in np.flatnonzero(is_missing := np.isnan(values))[:1]:
        if battery_j is None:
            cause = f"the energy is missing for node {ids[k]!r}"
            raise InputError(f"{cause}; fill it in, or {_GIVE_BATTERY}")
        values = np.where(is_missing, battery_j, values)
    for k in np.flatnonzero(~((values >= 0) & (values <= limits.ENERGY_J)))[:1]:
        cause = f"energy must be between 0 and {limits.ENERGY_J:g} J"
        raise InputError(f"node {ids[k]!r} has {values[k]:g} J, but {cause}")
    return values


def unit_warning(values: Floats, header: Header) -> list[str]:
    """A warning where the column's unit is a guess, or its values do not suit that unit."""
    column, values = header.columns["energy"], values[~np.isnan(values)]
    if not len(values) or not header.names:
        return []
    key, least, most = header.key("energy"), values.min(), values.max()
    if column.unit == PER_CENT and 0 < most <= 1:
        return [f"the column {key!r} is read as per cent, so no battery has more than 1 %"]
    if column.is_guess:
        advice = header.chosen.advice({"energy": f"{key}:J"}, start="; if it is not, pass ")
        return [f"the column {key!r} is read as per cent{advice}"]
    # "energy" is our own name for joules, so it gets a warning only if it tops out like a share.
    is_share = least < most and (90 < most <= 100 or 0.9 < most <= 1)
    if column.unit or ("energy" in key.lower() and not is_share):
        return []
    is_volts = _CELL_VOLTS[0] < least <= most < _CELL_VOLTS[1]
    looks = "volts, which give no energy" if is_volts else "per cent" if most <= 100 else ""
    other = NONE if is_volts else f"{key}:{PER_CENT if looks else MAH}"
    note = f"the column {key!r} is read as joules" + (f", but looks like {looks}" if looks else "")
    note += ". Put its unit after its name, as in 'battery (J)', 'battery (%)' or 'battery (mAh)'"
    note += header.chosen.advice({"energy": other})
    return [f"{note}; per cent needs --battery, and mAh needs --voltage"]
