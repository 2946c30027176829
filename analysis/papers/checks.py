"""How a paper's statement is put to the test, or why it cannot be."""

from collections.abc import Callable
from dataclasses import dataclass

from sim import Scenario


@dataclass(frozen=True)
class Check:
    """The metric of a scenario that a statement is about, and what the paper's formula gives for it."""

    scenario: Scenario
    metric: str
    formula: float


@dataclass(frozen=True)
class Unverifiable:
    metric: str
    reason: str


@dataclass(frozen=True)
class Maximum:
    """A statement that no design does better. `search` gives the best objective found in so many seconds."""

    search: Callable[[float], float]


Checks = dict[str, Check | Maximum | Unverifiable]
