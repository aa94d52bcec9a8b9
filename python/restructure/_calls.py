"""The five questions. Each takes the flags of the command of its name as keyword arguments."""

from __future__ import annotations

from . import _inputs, _native
from ._results import Check, Explanation, Frontier, Plan, Rollout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from typing_extensions import Unpack

    from ._types import CheckFlags, Element, ExplainFlags, FrontierFlags, Instance, RolloutFlags, Solution, SolveFlags


class InputWarning(UserWarning):
    """Something in the input was in doubt, or was passed over."""


def solve(instance: Instance, **flags: Unpack[SolveFlags]) -> Plan:
    """Finds the best solution within the budget, and among those the cheapest.

    `instance` is a path, or a dict in which any list of rows may be a DataFrame.
    """
    return Plan(_ask("solve", instance, flags))


def frontier(instance: Instance, **flags: Unpack[FrontierFlags]) -> Frontier:
    """Finds what each budget buys."""
    return Frontier(_ask("frontier", instance, flags))


def rollout(instance: Instance, solution: Solution | None = None, **flags: Unpack[RolloutFlags]) -> Rollout:
    """Splits the way to `solution`, or else to the one that `solve` finds, into safe waves."""
    return Rollout(_ask("rollout", instance, {**flags, "solution": solution}))


def check(instance: Instance, solution: Solution | None = None, **flags: Unpack[CheckFlags]) -> Check:
    """Scores `solution`, or else today's, and names each rule that it breaks."""
    return Check(_ask("check", instance, {**flags, "solution": solution}))


def explain(
    instance: Instance, ids: Element | Iterable[Element] = (), *more: Element, **flags: Unpack[ExplainFlags]
) -> Explanation:
    """Says what deciding each of `ids` the other way would lose. With none, it explains the plan's own changes."""
    return Explanation(_ask("explain", instance, flags, _inputs.elements(ids) + _inputs.elements(list(more))))


def _ask(command: str, instance: Instance, flags: Mapping[str, object], ids: list[str] | None = None) -> _native.Answer:
    import warnings

    given = {name: _inputs.flag(name, value) for name, value in flags.items() if value is not None}
    answer = _native.ask(command, _inputs.instance(instance), ids or [], given)
    for warning in answer.warnings():
        warnings.warn(warning, InputWarning, stacklevel=3)
    return answer
