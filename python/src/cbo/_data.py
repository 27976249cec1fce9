"""Python's values as the program reads them. NumPy and pandas are known by their methods, and never imported."""
from __future__ import annotations

import datetime
import json
import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import BadInputError

# A formula has a limit on its length, and a table is read far faster.
_MOST_SPELT_NUMBERS = 10_000


def plain(value: Any) -> Any:
    """The value in terms of None, bool, int, float, str, list and dict."""
    if value is None or type(value) in (float, int, str, bool):
        return value
    if _is_missing(value):
        return None
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        # NumPy would give a time in nanoseconds as a mere number.
        is_time = getattr(getattr(value, "dtype", None), "kind", "") == "M" and not hasattr(value, "to_numpy")
        return plain((value.astype("datetime64[us]") if is_time else value).tolist())
    if isinstance(value, str):
        return "".join(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if hasattr(value, "__float__") and not isinstance(value, complex):
        return float(value)
    if is_frame(value) or not is_list(value):
        raise BadInputError(f"cbo can't take a {type(value).__name__} here. Give numbers, text, or lists of them.")
    return [plain(item) for item in value]


def spelt(value: Any, what: str) -> str:
    """The value as a flag takes it, with every digit. Text stands as it is, and so may be a formula."""
    def spell(item: Any) -> str:
        if isinstance(item, list):
            return f"[{', '.join(map(spell, item))}]"
        if item is None or item != item:
            raise BadInputError(f"{what} has a missing value.")
        if isinstance(item, dict):
            raise BadInputError(f"{what} takes a number, text or a list, and not a dict.")
        return str(int(item) if isinstance(item, bool) else item)

    return spell(plain(value))


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "__getitem__")


def needs_table(value: Any) -> bool:
    """Whether a parameter's value has labels, or is a matrix too large to spell out."""
    return is_frame(value) or (getattr(value, "ndim", 0) == 2 and value.size > _MOST_SPELT_NUMBERS)


def key_of(table: Any) -> str | None:
    """The name of a DataFrame's index."""
    name = getattr(getattr(table, "index", None), "name", None)
    return None if name is None else str(name)


def table_json(table: Any, what: str) -> bytes:
    """A DataFrame, a dict of columns, a list of dicts, or an array or a list of rows, as `--table` reads it."""
    parts: dict[str, Any] = {}
    if hasattr(table, "iloc"):
        frame = table if is_frame(table) else table.to_frame()
        frame = frame.reset_index() if frame.index.nlevels > 1 else frame
        parts = {"columns": _labels(frame.columns), "index": _labels(frame.index), "index_name": key_of(frame)}
        columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    elif is_frame(table) or isinstance(table, Mapping) or getattr(getattr(table, "dtype", None), "names", None):
        names = list(table.columns if is_frame(table) else table if isinstance(table, Mapping) else table.dtype.names)
        parts, columns = {"columns": _cells(names)}, [table[name] for name in names]
    else:
        rows = (table.tolist() if hasattr(table, "tolist") else list(table)) if is_list(table) else [None]
        if all(isinstance(row, Mapping) for row in rows):
            names = list(dict.fromkeys(name for row in rows for name in row))
            parts, rows = {"columns": _cells(names)}, [[row.get(name) for name in names] for row in rows]
        elif not all(map(is_list, rows)):
            raise BadInputError(f"{what} needs rows and columns. Give a number or a plain list under set.")
        return json.dumps({**parts, "data": [_cells(row) for row in rows]}).encode()

    if not all(map(is_list, columns)):
        raise BadInputError(f"Each column of {what} must be a list.")
    cells = [_cells(column) for column in columns]
    if len(set(map(len, cells))) > 1:
        raise BadInputError(f"The columns of {what} differ in length.")
    return json.dumps({**parts, "data": list(zip(*cells))}).encode()


def _labels(index: Any) -> list[Any] | None:
    """None for the numbers that pandas gives by default, which start at 0 where a game's start at 1."""
    labels = _cells(index)
    return None if index.name is None and labels == list(range(len(labels))) else labels


def _cells(values: Any) -> list[Any]:
    return [_cell(value) for value in (values.tolist() if hasattr(values, "to_numpy") else values)]


def _cell(value: Any) -> Any:
    """What is neither a number nor text is a label by its spelling, so that a column which is not used may hold anything."""
    try:
        cell = plain(value)
    except BadInputError:
        return str(value)
    if isinstance(cell, float) and not math.isfinite(cell):
        return None if math.isnan(cell) else str(cell)
    return str(cell) if isinstance(cell, (list, dict)) else cell


def is_list(value: Any) -> bool:
    """A set is none, since its order may differ from one Python to the next."""
    is_other = isinstance(value, (str, bytes, Mapping, set, frozenset))
    return isinstance(value, Iterable) and not is_other and getattr(value, "ndim", 1) > 0


def _is_missing(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)
