"""Tables for Python: pandas frames where pandas is installed, and otherwise their columns."""

import importlib
from typing import Any, TypeAlias

Columns = dict[str, list[Any]]
Frame: TypeAlias = Any  # a pandas.DataFrame, or Columns. Both give a column by its name


def frame_of(columns: Columns) -> Frame:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        return columns
    return pandas.DataFrame(columns)
