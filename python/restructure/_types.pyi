"""What the calls take. Only type checkers read this file."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

from typing_extensions import TypeAlias

from ._results import Result

class Frame(Protocol):
    """A DataFrame or a Series, which is named so because pandas may be missing."""

    def to_dict(self) -> Any: ...

Instance: TypeAlias = str | PathLike[str] | Mapping[str, Any]
Element: TypeAlias = str | int | tuple[str | int, str | int | float]
Solution: TypeAlias = str | PathLike[str] | Result | Frame | Iterable[Any]
Figure: TypeAlias = float | Decimal | str
Figures: TypeAlias = Figure | Mapping[str, Figure]

Cell: TypeAlias = bool | int | float | str | None
Table: TypeAlias = tuple[str, list[list[Cell]]]
Given: TypeAlias = str | tuple[Table] | tuple[str, list[Table]]

class Flags(TypedDict, total=False):
    budget: Figures | None
    current: Solution | None
    goal: Solution | None
    require: Element | Iterable[Element] | None
    forbid: Element | Iterable[Element] | None
    tolerance: Figures | None
    proximity: Literal["value", "distance"] | None
    method: Literal["exact", "heuristic", "milp"] | None
    time_limit: float | Literal["none"] | None
    gap: Figure | None
    threads: int | None

class QuestionFlags(Flags, total=False):
    within: Figure | None
    price: Figures | None
    allowance: Figures | None
    no_goal: bool

class SolveFlags(QuestionFlags, total=False):
    alternatives: int | None
    differ: int | None
    stats: bool

class FrontierFlags(Flags, total=False):
    points: int | None

class RolloutFlags(QuestionFlags, total=False):
    wave_changes: int | None
    wave_budget: Figures | None
    per_slot: int | None
    rate: Figure | None
    stats: bool

class CheckFlags(Flags, total=False):
    no_goal: bool

class ExplainFlags(QuestionFlags, total=False):
    all: bool
