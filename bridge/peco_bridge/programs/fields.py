"""Pack a packet's fields into as few bits as they need."""

import math
import operator
from collections import namedtuple
from typing import Any


class Fields:
    """The layout of a packet, which packs named numbers into as few bits as they need.

    Args:
        **fields: A description of each field, under its name. A count of bits, from 1 to 64, is
            for a whole number from 0. `(low, high, bits)` is for any number from `low` to `high`,
            which is rounded to the nearest of `2 ** bits` evenly spaced values.

    Attributes:
        size: The length of a packet, in bytes.

    Raises:
        ValueError: If a field has too few or too many bits, or its `low` is above its `high`.

    Examples:
        >>> import peco_bridge
        >>> hello = peco_bridge.Fields(kind=1, x=(0, 50, 15))
        >>> data = hello.pack(kind=1, x=20.5)
        >>> len(data), round(hello.unpack(data).x, 2)
        (2, 20.5)
    """

    def __init__(self, **fields: int | tuple[float, float, int]) -> None:
        self._fields: list[tuple[str, float, float | None, int]] = [
            (name, *field) if isinstance(field, tuple) else (name, 0, None, field)
            for name, field in fields.items()
        ]
        for name, low, high, bits in self._fields:
            if not (1 <= operator.index(bits) <= 64 and (high is None or low <= high)):
                raise ValueError(f"the field {name} needs 1 to 64 bits, and low ≤ high")
        self._values: Any = namedtuple("Values", list(fields))  # type: ignore[misc]
        self.size = math.ceil(sum(bits for *_, bits in self._fields) / 8)

    def pack(self, **values: float) -> bytes:
        """Make a packet from a value for each field.

        Args:
            **values: A number for each field, under its name.

        Returns:
            The packet, which has `size` bytes.

        Raises:
            TypeError: If there are more or fewer values than fields.
            ValueError: If a value lies outside its field's range.
        """
        if len(values) != len(self._fields):
            raise TypeError(f"a packet has the fields {', '.join(self._values._fields)}")
        packed = 0
        for name, low, high, bits in reversed(self._fields):
            value, most = values[name], (1 << bits) - 1
            if not low <= value <= (most if high is None else high):
                raise ValueError(f"{name} must be from {low} to {high or most}, not {value}")
            if high is None:
                code = operator.index(value)  # type: ignore[arg-type]
            else:
                code = min(round((value - low) / (high - low) * most), most) if low < high else 0
            packed = packed << bits | code
        return packed.to_bytes(self.size, "little")

    def unpack(self, data: bytes) -> Any:
        """Read the values in a packet.

        Args:
            data: Bytes that `pack` made from the same fields.

        Returns:
            A named tuple with a value for each field.

        Raises:
            ValueError: If the packet does not have `size` bytes.
        """
        if len(data) != self.size:
            raise ValueError(f"these fields take {self.size} bytes, and the packet has {len(data)}")
        packed, values = int.from_bytes(data, "little"), list[float]()
        for _, low, high, bits in self._fields:
            code, packed = packed & (1 << bits) - 1, packed >> bits
            values.append(code if high is None else low + code * (high - low) / ((1 << bits) - 1))
        return self._values(*values)
