"""Finds the best solution that a limited budget of change can reach from today's.

>>> import restructure
>>> items = [{"id": "old", "value": 4, "weight": 6}, {"id": "new", "value": 7, "weight": 5}]
>>> plan = restructure.solve({"problem": "knapsack", "items": items, "capacity": 10, "current": ["old"]}, budget=2)
>>> plan.status, plan.value, plan.deleted, plan.added
('optimal', 7, ['old'], ['new'])
"""

# The command starts by importing this package. So no module here imports json, typing or pandas until it needs them.

from ._calls import InputWarning, check, explain, frontier, rollout, solve
from ._native import VERSION, InputError
from ._results import Check, Explanation, Frontier, Plan, Result, Rollout

__version__ = VERSION
__all__ = [
    "Check",
    "Explanation",
    "Frontier",
    "InputError",
    "InputWarning",
    "Plan",
    "Result",
    "Rollout",
    "check",
    "explain",
    "frontier",
    "rollout",
    "solve",
]
