"""A claim, and the equivalence test that decides it.

A claim is confirmed when the interval for the truth lies within its tolerance, and refuted when it lies wholly
outside. Either is wrong only if the interval misses the truth.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from analysis.validate.evidence import Evidence
from analysis.validate.result import Finding, Verdict
from analysis.validate.tolerance import Tolerance
from sim import Estimate, RamsimError, Scenario

_ROUNDING = 1e-12  # relative; of a value that has no spread
_USUAL_HISTORIES = 1024  # a guess of what a verdict takes, before any is seen


@dataclass(frozen=True)
class Claim:
    """The true `metric` of `scenario` is within `tolerance` of `claimed`. `printed` and `formula` are only shown."""

    id: str
    text: str
    scenario: Scenario
    metric: str
    claimed: float
    tolerance: float | str  # a distance, or a percentage such as "5%"
    printed: float | None = None
    formula: float | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    error_bound: float = 0.0  # of `claimed`; a verdict must hold for every value within it
    most_histories: float = math.inf  # for a claim that is known to be too fine to confirm
    least_histories: int = 0  # so that an easy verdict still comes with a narrow interval

    def __post_init__(self) -> None:
        if not math.isfinite(self.claimed):
            raise RamsimError(f"the claim {self.id} is {self.claimed}; expected a finite number")

    @property
    def distance(self) -> float:
        """The tolerance in the metric's own unit."""
        return Tolerance.of(self.tolerance).about(self.metric, self.claimed)

    def verdict(self, truth: Estimate) -> Verdict:
        nearest = max(truth.low - self.claimed, self.claimed - truth.high)
        farthest = max(truth.high - self.claimed, self.claimed - truth.low)
        rounding = _ROUNDING * abs(self.claimed) if truth.low == truth.high else 0.0
        if farthest + self.error_bound <= self.distance + rounding:
            return "confirmed"
        return "refuted" if nearest - self.error_bound > self.distance + rounding else "inconclusive"

    def untested(self) -> Finding:
        """The finding before any look."""
        shown = self.id, self.text, self.printed, self.formula, None, self.distance
        reason = "the run ended with too few histories to judge it"
        return Finding(*shown, "inconclusive", reason, self.parameters, self.metric, self.claimed)

    def finding(self, evidence: Evidence, histories: int) -> Finding:
        truth = evidence.metrics.get(self.metric)
        verdict: Verdict = self.verdict(truth) if truth else "unverifiable" if evidence.is_final else "inconclusive"
        verdict = "inconclusive" if evidence.obstacle else verdict
        reason = evidence.obstacle or self._reason(truth, verdict)
        return replace(self.untested(), simulated=truth, verdict=verdict, reason=reason, replications=histories)

    def needs_more(self, finding: Finding) -> bool:
        return finding.replications < (
            self.most_histories if finding.verdict == "inconclusive" else self.least_histories
        )

    def histories_needed(self, finding: Finding) -> float:
        """A forecast: n·(h/g)² of them shrink the half-width h at n to the gap g to the tolerance's nearer edge."""
        needed = math.inf if finding.replications else _USUAL_HISTORIES
        if (truth := finding.simulated) and (gap := abs(abs(truth.mean - self.claimed) - self.distance)):
            ratio = (truth.high - truth.low) / 2 / gap
            needed = finding.replications * ratio * ratio
        return max(min(needed, self.most_histories), self.least_histories)

    def _reason(self, truth: Estimate | None, verdict: Verdict) -> str:
        if truth is None:
            return f"no history had the outage that {self.metric} needs"
        if verdict == "confirmed":
            return "the whole interval is within the tolerance"
        if verdict == "refuted":
            gap = max(truth.low - self.claimed, self.claimed - truth.high)
            return f"the truth is {'below' if truth.high < self.claimed else 'above'} the claim by {gap:.3g} or more"
        if self.distance == 0:
            return "a percentage of this value is no tolerance at all; give an absolute one"
        if self.distance <= self.error_bound:
            return "the error bound of the exact value is as large as the tolerance"
        if math.isfinite(self.most_histories):
            return "too rare to confirm by simulation at this tolerance"
        if truth.high - truth.low > 2 * self.distance:
            return "the interval is still wider than the tolerance"
        return "the interval covers an edge of the tolerance"
