"""DataFrames as sheets, and rows as DataFrames. pandas is needed only by those who use it."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pandas import DataFrame

    from ._types import Cell, Table

# Of a result's columns. All others hold figures.
TEXTS = {"change", "item", "slot", "slot_before", "group", "deleted", "added", "id", "status", "variable", "from", "to"}
TRUTHS = {"forced", "changed"}


def _is_of_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def is_a_frame(value: object) -> bool:
    return _is_of_pandas(value, "DataFrame")


def is_a_list(value: Any) -> bool:
    """Whether it is a Series that only lists its values. With ids for an index, it is a table."""
    return _is_of_pandas(value, "Series") and not _names_its_rows(value.index)


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def has_no_ids(matrix: Any) -> bool:
    return _is_of_pandas(matrix.index, "RangeIndex") and _is_of_pandas(matrix.columns, "RangeIndex")


def _names_its_rows(index: Any) -> bool:
    """Whole numbers with no name are what is left of the rows' positions."""
    return any(name is not None for name in index.names) or index.dtype.kind not in "iu"


def table(frame: Any, key: str, is_a_matrix: bool = False) -> Table:
    """The header and the rows. An index of ids becomes the first columns."""
    columns = [(_header(name), frame.iloc[:, at].tolist()) for at, name in enumerate(frame.columns)]
    index, headers = frame.index, {header.lower() for header, _ in columns}
    if is_a_matrix and not _is_of_pandas(index, "RangeIndex"):
        columns.insert(0, ("", index.tolist()))
    elif not is_a_matrix and _names_its_rows(index):
        levels = [
            ("id" if name is None else str(name), index.get_level_values(at)) for at, name in enumerate(index.names)
        ]
        columns[:0] = [(name, ids.tolist()) for name, ids in levels if name.lower() not in headers]
    columns = [part for column in columns for part in _parts(*column)]
    rows: list[list[Cell]] = [[header for header, _ in columns]]
    rows.extend(map(list, zip(*(map(_cell, cells) for _, cells in columns))))
    return f"the DataFrame `{key}`", rows


def _header(name: object) -> str:
    return ".".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)


def _parts(header: str, cells: list[Any]) -> list[tuple[str, list[Any]]]:
    """A column of dicts becomes one for each key, as in `size.cpu`."""
    keys = dict.fromkeys(key for cell in cells if isinstance(cell, dict) for key in cell)
    parts = [(f"{header}.{key}", [it.get(key) if isinstance(it, dict) else it for it in cells]) for key in keys]
    return parts or [(header, cells)]


def _cell(value: Any) -> Cell:
    if isinstance(value, int):
        return value if abs(value) < 1 << 63 else str(value)
    if value is None or isinstance(value, (str, float)):
        return value
    if is_missing(value):
        return None
    if isinstance(value, (list, tuple, set)):
        return "; ".join(map(str, sorted(value, key=str) if isinstance(value, set) else value))
    if hasattr(value, "tolist"):
        return _cell(value.tolist())
    return str(value).removesuffix(" 00:00:00")


def of_rows(rows: list[list[str]]) -> DataFrame:
    """From a header and rows of text, with figures as numbers."""
    header, *body = rows
    # A model's variables go from one number to another.
    texts = TEXTS - {"from", "to"} if "variable" in header else TEXTS

    def typed(name: str, cell: str) -> object:
        if not cell or name in texts:
            return cell or None
        if name in TRUTHS:
            return cell == "yes"
        return int(cell) if cell.lstrip("-").isdigit() else float(cell)

    return of_records([[typed(*it) for it in zip(header, row)] for row in body], header)


def of_records(records: list[list[Any]], header: list[str]) -> DataFrame:
    try:
        from pandas import DataFrame
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; install it, or use to_dict()") from error
    return DataFrame(records, columns=header)
