"""How a paper's statement is put to the test, or why it cannot be."""

from collections.abc import Callable
from dataclasses import dataclass

from sim import Scenario


@dataclass(frozen=True)
class Check:
    """The metric of a scenario that a statement is about, and what the paper's formula gives for it, if we have one."""

    scenario: Scenario
    metric: str
    formula: float | None = None


@dataclass(frozen=True)
class Unverifiable:
    """A statement that the paper gives too little to test, and the reason."""

    metric: str
    reason: str


Maximum = Callable[[float], float]  # for "no design does better": the best objective found in so many seconds
Checks = dict[str, Check | Maximum | Unverifiable]
