"""The results. Each field of the command's JSON is an attribute."""

from __future__ import annotations

from . import _frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

    from pandas import DataFrame

    from ._native import Answer

    Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Result:
    """It prints as the command's report does, and a notebook shows it as the HTML report."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self._fields: dict[str, Any] | None = None

    def to_json(self) -> str:
        """What `--json` prints, with all its digits."""
        return self._answer.json()

    def to_dict(self) -> dict[str, Any]:
        """The same, parsed."""
        import json

        fields: dict[str, Any] = json.loads(self.to_json())
        return fields

    def to_text(self, all: bool = False) -> str:
        """The report. With `all`, no list is shortened."""
        return self._answer.report(all)

    def to_html(self) -> str:
        """The page that `--html` writes."""
        import html

        return self._answer.html() or f"<pre>{html.escape(self.to_text())}</pre>"

    def to_xlsx(self) -> bytes:
        """The workbook that `--xlsx` writes."""
        return self._answer.xlsx()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._parsed():
            raise AttributeError(f"this {type(self).__name__} has no field {name!r}")
        return self._parsed()[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._parsed()]

    def __repr__(self) -> str:
        return self.to_text().rstrip("\n")

    def _repr_html_(self) -> str:
        """The page's body, with its styles kept from reaching the notebook around it."""
        page = self.to_html()
        style = page.partition("<style>")[2].partition("</style>")[0].replace("body {", "& {")
        body = page.partition("<body>")[2].rpartition("</body>")[0] or page
        return f'<div class="restructure"><style>.restructure {{{style}}}</style>{body}</div>'

    def _parsed(self) -> dict[str, Any]:
        if self._fields is None:
            self._fields = self.to_dict()
        return self._fields

    def _rows(self, whole: bool) -> DataFrame:
        return _frames.of_rows(self._answer.rows(whole) or [[]])


class Plan(Result):
    """The result of `solve`. Without a solution, its figures and lists are None."""

    status: Status
    value: Any
    cost: Any
    solution: Any
    added: Any
    deleted: Any

    def to_pandas(self, whole: bool = False) -> DataFrame:
        """A row for each change, or with `whole` for each element of the solution."""
        return self._rows(whole)


class Frontier(Result):
    """The result of `frontier`."""

    complete: bool
    points: list[dict[str, Any]]

    def to_pandas(self) -> DataFrame:
        """A row for each point."""
        return self._rows(whole=False)


class Rollout(Result):
    """The result of `rollout`."""

    status: Status
    waves: list[dict[str, Any]] | None

    def to_pandas(self, whole: bool = False) -> DataFrame:
        """A row for each change with its wave, or with `whole` for each element of the solution."""
        return self._rows(whole)


class Check(Result):
    """The result of `check`."""

    feasible: bool
    within_budget: bool
    violations: list[str]

    def to_pandas(self) -> DataFrame:
        """A row for each rule that is broken."""
        return _frames.of_records([[it] for it in self.violations], ["violation"])


class Explanation(Result):
    """The result of `explain`."""

    elements: list[dict[str, Any]]

    def to_pandas(self) -> DataFrame:
        """A row for each question, with the figures of the best plan that decides it the other way."""
        own, otherwise = ["id", "chosen", "sentence"], ["status", "value", "cost", "loss"]
        rows = [[*map(it.get, own), *map((it.get("otherwise") or {}).get, otherwise)] for it in self.elements]
        return _frames.of_records(rows, own + otherwise)
