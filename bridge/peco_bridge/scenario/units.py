"""Quantities as people write them, such as 2400mAh or 1d, in the units of the parameters."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from peco_bridge.errors import InputError
from peco_bridge.scenario.parameters import PARAMETERS
from peco_bridge.wording import counted, plural

DAY_S = 86_400

_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*([^\W\d_]+|%)\s*")
# By the unit that a parameter has. The sizes are text, so that 0.1km is exactly 100 m.
_JOULES = {"uJ": "1e-6", "mJ": "1e-3", "J": "1", "kJ": "1e3", "mWh": "3.6", "Wh": "3600"}
_SIZES: dict[str, dict[str, Any]] = {
    "m": {"mm": "1e-3", "cm": "1e-2", "m": "1", "km": "1e3", "ft": "0.3048", "mi": "1609.344"},
    "s": {"ms": "1e-3", "s": "1", "min": "60", "h": "3600", "d": DAY_S},
    "J": _JOULES,
    "mJ": {"nJ": "1e-6"} | {unit: Decimal(size) * 1000 for unit, size in _JOULES.items()},
    "mW": {"nW": "1e-6", "uW": "1e-3", "mW": "1", "W": "1e3"},
    "V": {"mV": "1e-3", "V": "1"},
    "b": {"b": "1", "B": "8"},
    "dB": {"dB": "1"},
    "%": {"%": "1"},
}
_A_VOLT = {
    "J": {"uAh": "3.6e-3", "mAh": "3.6", "Ah": "3600"},
    "mW": {"nA": "1e-6", "uA": "1e-3", "mA": "1", "A": "1e3"},
}
_WORDS = {
    "second": "s",
    "sec": "s",
    "minute": "min",
    "hour": "h",
    "hr": "h",
    "day": "d",
    "metre": "m",
    "meter": "m",
    "feet": "ft",
    "joule": "J",
    "volt": "V",
    "bit": "b",
    "byte": "B",
}
_MEGA = ("MJ", "MW", "MWh", "Mm", "MA")  # in any other spelling, the letter case does not matter


class UnusedBase(float):
    """A voltage or a full battery in terms of which no other parameter was given."""


def without_units(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same parameters, where each quantity with a unit has become a number."""
    plain = {}
    for name, value in values.items():
        if PARAMETERS[name].is_pair and PARAMETERS[name].unit and isinstance(value, list | tuple):
            plain[name] = [_number(name, side, values) for side in _sharing_a_unit(value)]
        else:
            plain[name] = _number(name, value, values)
    return plain


def unused_bases(values: Mapping[str, Any]) -> Iterator[str]:
    """The voltage, if no value is a charge or a current; the battery, if none is a share of it."""
    found = {n: _QUANTITY.fullmatch(v) for n, v in values.items() if isinstance(v, str)}
    units = {name: quantity[2] for name, quantity in found.items() if quantity}
    by_volt = [unit for table in _A_VOLT.values() for unit in table]
    if not any(_spelled(unit, by_volt) for unit in units.values()):
        yield "voltage_v"
    if not any(unit == "%" and PARAMETERS[name].unit == "J" for name, unit in units.items()):
        yield "battery_j"


def in_days(periods: int, period_s: float) -> float:
    return periods * period_s / DAY_S


def span_text(periods: int, period_s: float) -> str:
    """Such as "103 periods (4.3 days)"."""
    days = in_days(periods, period_s)
    amount, unit = (days, "day") if days >= 1 else (24 * days, "hour")
    shown = f"{amount:.0f}" if amount >= 10 else f"{amount:.2g}"
    in_time = f" ({shown} {plural(float(shown), unit)})" if periods > 0 else ""
    return counted(periods, "period") + in_time


def _sharing_a_unit(sides: Any) -> list[Any]:
    """In 2x1km, both are kilometres."""
    last = _QUANTITY.fullmatch(str(sides[-1])) if sides else None
    is_bare = [isinstance(side, str) and not _QUANTITY.fullmatch(side) for side in sides]
    return [s + last[2] if last and bare else s for s, bare in zip(sides, is_bare, strict=True)]


def _number(name: str, value: Any, known: Mapping[str, Any]) -> Any:
    """Anything that is not a quantity is left for the check of its type."""
    quantity = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    about = PARAMETERS[name]
    own = about.unit or about.given_in
    if quantity is None or not own:
        return value
    sizes = {"%": "0.01"} if about.given_in == "%" else _SIZES[own]
    by_volt = _A_VOLT.get(own, {})
    accepted = [*sizes, *by_volt]
    if own == "J" and name != "battery_j":
        accepted.append("%")
    amount, unit = Decimal(quantity[1]), _spelled(quantity[2], accepted)

    def base(other: str, example: str) -> Decimal:
        try:
            found = Decimal(str(_number(other, known.get(other, PARAMETERS[other].default), known)))
        except ArithmeticError:
            found = Decimal("NaN")
        if not (found.is_finite() and found > 0):
            flag = f"--{PARAMETERS[other].flag} {example}"
            raise InputError(f"{name}: {value!r} needs a {other} above 0, as in {flag}")
        return found

    if unit is None:
        raise InputError(f"{name}: the unit of {value!r} is not one of {', '.join(accepted)}")
    if unit in by_volt:
        return float(amount * Decimal(by_volt[unit]) * base("voltage_v", "3.6"))
    if unit not in sizes:
        return float(amount / 100 * base("battery_j", "2400mAh"))
    amount *= Decimal(sizes[unit])
    if about.given_in == "s":  # a count of periods, the last of which may be begun
        return int((amount / base("period_s", "1h")).to_integral_value("ROUND_CEILING"))
    return float(amount)


def _spelled(unit: str, accepted: list[str]) -> str | None:
    unit = unit.replace("µ", "u").replace("μ", "u")
    word = _WORDS.get(unit.lower().removesuffix("s"), unit)
    if word in accepted or unit in _MEGA:
        return word if word in accepted else None
    return next((known for known in accepted if known.lower() == word.lower()), None)
