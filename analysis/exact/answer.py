"""What an exact method returns, or raises."""

from dataclasses import dataclass

from sim import RamsimError


class NoExactMethod(RamsimError):
    """No exact method applies to the scenario, or it would take too long. The text gives the reasons.

    Example:
        >>> try:
        ...     ramsim.exact("wind_farm")
        ... except ramsim.NoExactMethod:
        ...     print("simulate it")
        simulate it
    """


@dataclass(frozen=True)
class ExactValue:
    """The value of a metric, calculated without simulation.

    Attributes:
        mean: the value.
        error_bound: the true value lies within this distance of `mean`.

    Example:
        >>> ramsim.exact("panel").metrics["availability"].error_bound < 1e-6
        True
    """

    mean: float
    error_bound: float
