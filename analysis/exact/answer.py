"""What an exact method returns, or raises."""

from __future__ import annotations

from dataclasses import dataclass

from sim import RamsimError


class NoExactMethod(RamsimError):
    """The method does not apply to the scenario, or would take too long. The text gives the reason."""


@dataclass(frozen=True)
class ExactValue:
    """The true value lies within `error_bound` of `mean`."""

    mean: float
    error_bound: float
