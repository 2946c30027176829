"""A distribution in a few words. Its mean shows up a slip such as a rate typed for a mean."""

import math

from analysis.report.numbers import EXACT_DIGITS, significant
from sim.model.distributions import Distribution, Fixed


def distribution_text(distribution: Distribution, time_unit: str) -> str:
    if isinstance(distribution, Fixed):
        return f"{significant(distribution.value, EXACT_DIGITS)} {time_unit}"
    family = str(distribution.tag).replace("_", " ").replace("weibull", "Weibull").replace("gompertz", "Gompertz")
    mean = distribution.expected_value()
    return f"{f'{significant(mean)} {time_unit}' if mean < math.inf else 'an immense time'} on average ({family})"
