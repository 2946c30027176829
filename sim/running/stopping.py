"""How much to simulate: the goal of a run, and the rule that tells when its precision is reached."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist

from sim.engines.histories import SystemTotal
from sim.estimates.controlled import least_variance
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived
from sim.estimates.summary import power_of_two_within
from sim.estimates.warnings import has_uneven_weights

DEFAULT_PRECISION = 0.01
DEFAULT_SECONDS = 3.0
PRECISION_SECONDS = 60.0  # the limit when a precision is stated alone
LOGGED_HISTORIES = 10

_SURELY_BEYOND = 1.2  # times the target; this leaves room for a control variate to move the mean
_FIRST_LOOK = 128
_DEFAULT_FIRST_LOOK = 1024  # a default run is read for all its metrics, not only the one that is judged


@dataclass(frozen=True)
class Goal:
    """A run ends at whichever of these it meets first."""

    replications: int | None
    precision: float | None
    seconds: float
    stated: bool  # whether the user asked for the replications or the precision
    least: int = 0  # histories before the precision is judged, if more than usual; a power of two
    is_exact: bool = False  # whether one history is all that is needed, and no more were asked for

    @classmethod
    def of(cls, replications: int | None, precision: float | None, seconds: float | None, *, logged: bool) -> Goal:
        if replications is not None:
            return cls(replications, precision, seconds or math.inf, stated=True)
        if precision is not None:
            return cls(None, precision, seconds or PRECISION_SECONDS, stated=True)
        if logged and seconds is None:
            return cls(LOGGED_HISTORIES, None, math.inf, stated=True)
        return cls(None, DEFAULT_PRECISION, seconds or DEFAULT_SECONDS, stated=False)

    @property
    def first_look(self) -> int:
        return max(self.least, _FIRST_LOOK if self.stated else _DEFAULT_FIRST_LOOK)

    @property
    def least_expected(self) -> float:
        """The histories before the run could end, if it had no time limit."""
        return min(self.replications or math.inf, self.first_look if self.precision else math.inf)

    def is_look(self, count: int) -> bool:
        """Precision is judged only at fixed counts, eight to each doubling, so that the seed decides where it stops."""
        return self.precision is not None and count >= self.first_look and count % _look_step(count) == 0

    def stops(self) -> Iterator[int]:
        """The counts at which a piece must end."""
        count = self.first_look
        while self.precision is not None and count < (self.replications or math.inf):
            yield count
            count += _look_step(count)
        if self.replications is not None:
            yield self.replications


def _look_step(count: int) -> int:
    return power_of_two_within(count) // 8


@dataclass(frozen=True)
class Precision:
    """Half the width of one metric's interval, over its estimate."""

    metric: str
    value: float | None  # None while the estimate is 0 or its interval has no end
    seen: int  # histories that bear on it
    is_trusted: bool = True  # not while a few histories carry the weight of a rare-event run

    @classmethod
    def of(cls, estimator: Estimator) -> Precision:
        """Judge the unavailability; where outages were seen but took no time, their number instead.

        A rare-event run judges its failures too, since planned stops may make up nearly all of the downtime.
        """
        derived = estimator.quantities.derived
        with_downtime = estimator.total(derived(Derived.HAD_DOWNTIME))
        with_failure = estimator.count - estimator.total(derived(Derived.NO_FAILURE))
        with_outage = estimator.total(derived(Derived.HAD_OUTAGE))
        if with_downtime or not with_outage:
            metric, seen = "unavailability", with_downtime
            found = estimator.downtime()
        elif with_failure:
            metric, seen, found = "failures", with_failure, estimator.counts(SystemTotal.FAILURES)
        else:
            metric, seen, found = "planned_stops", with_outage, estimator.counts(SystemTotal.PLANNED_STOPS)
        judged = cls._of_interval(metric, found.single(), seen)
        if estimator.quantities.weighted and metric != "failures":
            failures = cls._of_interval("failures", estimator.counts(SystemTotal.FAILURES).single(), with_failure)
            judged = max(judged, failures, key=lambda each: math.inf if each.value is None else each.value)
        return replace(judged, is_trusted=not has_uneven_weights(estimator))

    @classmethod
    def _of_interval(cls, metric: str, estimate: Estimate, seen: int) -> Precision:
        value = (estimate.high - estimate.low) / (2 * estimate.mean) if estimate.mean > 0 else math.inf
        return cls(metric, value if math.isfinite(value) else None, seen)

    @staticmethod
    def is_out_of_reach(estimator: Estimator, target: float) -> bool:
        """Whether the downtime's standard error alone rules out the target, so that no interval need be made."""
        mean, z = (
            float(estimator.moments.mean[SystemTotal.DOWNTIME]),
            NormalDist().inv_cdf((1 + estimator.confidence) / 2),
        )
        error = math.sqrt(least_variance(estimator.moments, estimator.quantities))
        return z * error > _SURELY_BEYOND * target * mean and mean + 5 * error < estimator.quantities.span

    def meets(self, target: float) -> bool:
        return self.value is not None and self.value <= target and self.seen >= FEW and self.is_trusted

    def histories_for(self, target: float, count: int) -> float:
        """A forecast of the histories that `target` needs, given that `count` gave this precision."""
        return math.inf if self.value is None else count * max((self.value / target) ** 2, FEW / self.seen)
