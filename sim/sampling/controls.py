"""Control variates: amounts with mean zero in every scenario, which rise and fall with a history's downtime.

Both weigh a count of failures less its accumulated intensity. Any weights that are known beforehand keep the mean at
zero; good ones only make the control more useful.
"""

from __future__ import annotations

import math

from sim.sampling.distributions import NumericDistribution, cumulative_hazard
from sim.sampling.inlining import inlined
from sim.sampling.wear import Wear


def surplus_failures(wear: Wear, life: NumericDistribution, age: float, factor: float) -> float:
    """N − Λ of a mode that has not worn out: Σ(1 − E) over its draws, without the part of the last that is unspent."""
    return wear.surplus - 1.0 + (wear.threshold - cumulative_hazard(life, age)) * factor


@inlined
def probe_lead(span: float, uniform: float) -> float:
    """How long before the end of a job of this span to read the partners' intensity. Its density is 2·lead/span²."""
    return span * math.sqrt(uniform)


@inlined
def overlap_surplus(span: float, lead: float, longest: float, failure_lead: float, intensity: float) -> float:
    """The outage that a partner's failure would cause during a job, less an unbiased estimate of its mean.

    A failure at a lead r before the job's end is worth g(r) = min(r, longest). The mean is ∫ g·λ·[still running] dr
    over the job, estimated from the one point `lead`, where the partner's λ is `intensity`.
    """
    caused = min(failure_lead, longest) if failure_lead > 0.0 else 0.0
    share = 0.5 if lead < longest else 0.5 * longest / lead  # g(lead) / (2·lead)
    return caused - share * intensity * span * span if failure_lead < lead else caused
