"""Python's values, as the paths, the JSON and the sheets that the native half reads."""

from __future__ import annotations

import os

from . import _frames
from ._native import InputError
from ._results import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._types import Given, Table

MATRICES = ("values", "sizes", "distances", "move_costs")
SOLUTIONS = ("current", "goal", "solution")


def instance(given: Any) -> Given:
    if isinstance(given, (str, os.PathLike)):
        return os.fsdecode(given)
    if not hasattr(given, "keys") or _frames.is_a_frame(given):
        raise _refusal("the instance", given, 'give a path, or a dict such as {"problem": "knapsack", "items": frame}')
    return _as_json(given)


def flag(name: str, value: Any) -> object:
    if name in SOLUTIONS:
        return _solution(name, value)
    if name in ("require", "forbid"):
        return elements(value)
    if hasattr(value, "items"):
        return ",".join(f"{kind}={_figure(figure)}" for kind, figure in value.items())
    return _figure(value)


def elements(given: Any) -> list[str]:
    """One or several, as the command line writes them. A tuple of two is an item and its slot."""
    is_a_pair = isinstance(given, tuple) and len(given) == 2 and not isinstance(given[0], (tuple, list))
    is_one = is_a_pair or isinstance(given, str) or not hasattr(given, "__iter__")
    return [
        "=".join(map(str, it)) if isinstance(it, (tuple, list)) else str(it) for it in ([given] if is_one else given)
    ]


def _figure(value: Any) -> object:
    return "none" if isinstance(value, float) and value == float("inf") else value


def _solution(name: str, given: Any) -> Given:
    if isinstance(given, (str, os.PathLike)):
        return os.fsdecode(given)
    if isinstance(given, Result):
        return given.to_json(), []
    if _frames.is_a_frame(given):
        return (_frames.table(given, name),)
    return _as_json(given)


def _as_json(given: Any) -> tuple[str, list[Table]]:
    """Each DataFrame becomes a sheet, and the JSON names it as it would a file."""
    import json
    import math

    tables: list[Table] = []

    def plain(value: Any, key: str) -> Any:
        if value is None or isinstance(value, (str, int)):
            return value
        if isinstance(value, float):
            return None if math.isnan(value) else value
        if isinstance(value, (list, tuple)):
            return [plain(it, key) for it in value]
        if _frames.is_a_frame(value):
            if key in MATRICES and _frames.has_no_ids(value):
                return plain(value.to_numpy(), key)
            name, rows = _frames.table(value, key, is_a_matrix=key in MATRICES)
            is_taken = any(it[0] == name for it in tables)
            tables.append((f"{name} ({len(tables) + 1})" if is_taken else name, rows))
            return tables[-1][0]
        if isinstance(value, Result):
            return value.to_dict().get("solution")
        if _frames.is_a_list(value):
            return plain(value.tolist(), key)
        if hasattr(value, "items"):
            return {str(name): plain(it, key if name == "file" else str(name)) for name, it in value.items()}
        return plain(_simpler(value, key), key)

    try:
        return json.dumps(plain(given, "")), tables
    except RecursionError:
        raise _refusal("the instance", given, "take out whatever holds itself") from None


def _simpler(value: Any, key: str) -> Any:
    from datetime import date, time
    from decimal import Decimal

    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)
    if _frames.is_missing(value):
        return None
    if isinstance(value, (Decimal, date, time)):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__iter__") and not isinstance(value, bytes):
        return list(value)
    raise _refusal(f"the instance: {key}", value, "give a number, text, a list, a dict or a DataFrame")


def _refusal(place: str, value: object, remedy: str) -> InputError:
    cause = f"this {type(value).__name__} cannot be read"
    error = InputError(f"{place}: {cause}\n  help: {remedy}")
    error.place, error.cause, error.remedy = place, cause, remedy
    return error
