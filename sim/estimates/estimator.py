"""Intervals for the quantities of one summary: picks the method that suits each kind, and keeps it in range."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sim.engines.histories import SystemTotal, UnitTotal
from sim.estimates import intervals
from sim.estimates.controlled import controlled_downtime
from sim.estimates.intervals import FEW, Intervals, Numbers
from sim.estimates.moments import Floats, Positions
from sim.estimates.outage_model.model import outage_model, tail_of
from sim.estimates.quantities import Quantities
from sim.estimates.summary import Summary
from sim.estimates.unseen import MARGIN, Tail, unseen_in_difference

_ROUNDING = 1e-9  # values that differ by less, relatively, are the same
_COMMON = 0.2  # where this share of the unforced histories has a failure, they tell the reliability better
_WEIGHTED_COUNTS = (SystemTotal.FAILURES, SystemTotal.PLANNED_STOPS, SystemTotal.OUTAGES)

LEAST_WEIGHTED_SAMPLE = 100  # effective histories
MODELLED = (SystemTotal.DOWNTIME, SystemTotal.UNSERVED, SystemTotal.SHORTFALL_TIME, SystemTotal.COST)


class Estimator:
    """With `exact`, the plant has no randomness, and every interval is a point."""

    def __init__(self, summary: Summary, quantities: Quantities, confidence: float, *, exact: bool = False) -> None:
        self.summary = summary
        self.quantities = quantities
        self.confidence = confidence
        self.exact = exact
        self.moments = summary.moments(quantities)
        self.count = summary.count
        # The outage model knows nothing of a policy's jobs, or of the sizes of weights.
        self._knows_sizes = summary.dearest_orders is None and not quantities.weighted
        self._unseen: dict[int, float] = {}

    def total(self, quantity: int) -> int:
        """How often something was seen in all histories together; for weighted outages, in effect."""
        if self.quantities.weighted and quantity in _WEIGHTED_COUNTS:
            return round(self.effective_sample_size(quantity))
        return round(float(self.moments.mean[quantity]) * self.count)

    def effective_sample_size(self, quantity: int) -> float:
        """(Σx)² / Σx²: the number of equal contributions that would give the same relative error."""
        mean, squares = float(self.moments.mean[quantity]), float(self.moments.squares[quantity])
        return self.count / (1 + squares / mean / mean / self.count) if mean > 0 else 0.0

    def events_behind_spread(self, quantity: int) -> float:
        """S₂³/S₃²: about how many histories make up the variance. With few, the variance itself is a guess."""
        squares, cubes = float(self.moments.squares[quantity]), float(self.moments.cubes[quantity])
        return min(squares * (squares / cubes) ** 2, self.count) if cubes > 0 else self.count

    @cached_property
    def weighted_sample(self) -> float:
        """The lesser effective size of the forced downtime and failures. Infinite if none were forced or found."""
        totals = (SystemTotal.DOWNTIME, SystemTotal.FAILURES) if self.quantities.weighted else ()
        return min(filter(None, map(self.effective_sample_size, totals)), default=math.inf)

    @property
    def lacks_weighted_sample(self) -> bool:
        return self.weighted_sample < LEAST_WEIGHTED_SAMPLE

    def tail(self, total: SystemTotal) -> Tail:
        return tail_of(self.quantities.plant, total.name.lower(), weighted=self.quantities.weighted)

    def largest_departure(self, quantities: int | Positions) -> float:
        """How far above its mean a history has been; of several quantities, the least."""
        return float(np.min(self.moments.largest[quantities] - self.moments.mean[quantities]))

    def unseen(self, total: SystemTotal) -> float:
        """The most that events larger than any seen can add to the mean of one of the `MODELLED` totals."""
        if total not in self._unseen:
            self._unseen[total] = self._unseen_in(self.tail(total), total) if not self.exact else 0.0
        return self._unseen[total] + self._unweighed(total)

    def _unseen_in(self, tail: Tail, quantities: int | Positions) -> float:
        return tail.unseen(self.largest_departure(quantities), self.count, self.confidence)

    @cached_property
    def unweighed(self) -> dict[str, float]:
        """By total, twice what the outage model expects of the parts that few forced histories have brought down."""
        if not self.quantities.weighted:
            return {}
        at = self.quantities.units(UnitTotal.OUTAGE_TIME)
        means = self.moments.mean[at]
        squares = self.moments.squares[at] / self.count + means**2

        def is_sampled(units: list[int]) -> bool:
            size = self.count * means[units].sum() ** 2 / (squares[units].sum() or 1.0)
            is_timeless = self.moments.mean[SystemTotal.DOWNTIME] == 0 < self.moments.mean[SystemTotal.FAILURES]
            return not self.lacks_weighted_sample and bool(size >= FEW or is_timeless)

        missing = outage_model(self.quantities.plant).unsampled(is_sampled)
        return {total: MARGIN * amount for total, amount in missing.items()}

    def _unweighed(self, total: int) -> float:
        return self.unweighed.get(SystemTotal(total).name.lower(), 0.0) if total < len(SystemTotal) else 0.0

    def counts(self, quantities: int | Positions, *, possible: NDArray[np.bool_] | bool = True) -> Intervals:
        """Mean numbers of events. What is not `possible` is exactly 0."""
        return self._means(quantities, np.where(possible, 1.0, 0.0), np.inf, sized=not self.quantities.weighted)

    def times(self, quantities: int | Positions, most: Numbers) -> Intervals:
        """Means of amounts that lie between 0 and `most` in every history."""
        return self._means(quantities, most, most)

    def downtime(self) -> Intervals:
        """The system's mean downtime, with a control variate where one helps."""
        return self.controlled_downtime or self.times(SystemTotal.DOWNTIME, self.quantities.span)

    @cached_property
    def controlled_downtime(self) -> Intervals | None:
        """None unless a control variate gives a narrower interval than the plain one."""
        found = controlled_downtime(self.moments, self.quantities, self.confidence, sized=self._knows_sizes)
        if found is None:
            return None
        total, span = SystemTotal.DOWNTIME, self.quantities.span
        plain, largest = self.times(total, span), self.largest_departure(total)
        # The residuals vary less than the downtime, so smaller outages can hide from them.
        sizes = largest * float(found.std_error[0] / plain.std_error[0]), largest
        unseen, _ = unseen_in_difference(self.tail(total), Tail(), *sizes, self.count, self.confidence)
        shorter = self.tail(total).cut_short(span, float(plain.mean[0])).unseen(sizes[0], self.count, self.confidence)
        found = replace(found, low=found.low - shorter).raised(unseen)
        return found.within(0, span) if found.high - found.low < plain.high - plain.low else None

    def block_downtimes(self) -> Intervals:
        quantities, model = self.quantities, outage_model(self.quantities.plant)
        blocks = zip(quantities.plant.named_blocks, quantities.blocks.tolist(), strict=True)
        unseen = np.array([self._unseen_in(model.node_tail(node), at) for (_, node), at in blocks])
        return self._means(quantities.blocks, quantities.span, quantities.span, unseen=unseen)

    def unit_downtimes(self) -> Intervals:
        at, span = self.quantities.units(UnitTotal.DOWNTIME), self.quantities.span
        unseen = np.zeros(len(at))
        for units, tail in outage_model(self.quantities.plant).unit_tails():
            unseen[units] = self._unseen_in(tail, at[units])
        return self._means(at, span, span, unseen=unseen)

    def amounts(self, quantities: int | Positions, step: Numbers) -> Intervals:
        """Means of amounts with no upper limit, to which one more event would add at most `step`."""
        return self._means(quantities, step, np.inf)

    def chances(self, hits: Floats) -> Intervals:
        """Shares of the histories, from numbers of histories."""
        return intervals.proportion(hits / self.count, self.count, self.confidence).exact_where(self.exact)

    def chance_of_not(self, quantity: int) -> Intervals:
        """The chance that something does not happen in a history."""
        if self.quantities.weighted:
            failed = int(self.summary.first_failure_counts.sum())  # of the unforced histories
            if quantity == SystemTotal.ANY_FAILURE and failed >= max(_COMMON * self.count, FEW):
                return self.chances(np.array([float(self.count - failed)]))
            return self.times(quantity, 1.0).complement()
        return self.chances(np.array([float(self.count - self.total(quantity))]))

    def is_defined(self, ratios: slice) -> NDArray[np.bool_]:
        return self.moments.mean[self.quantities.pairs.y[ratios]] > 0

    def mean_outage(self) -> Intervals:
        """Where all the outages seen were equally long, the outage model tells whether others can differ."""
        quantities, total = self.quantities, SystemTotal.DOWNTIME
        ratio, _, _, constant = self._residuals(quantities.mean_outage)
        found, outages = self.per_event(quantities.mean_outage, quantities.span), self.moments.mean[SystemTotal.OUTAGES]
        if self.exact:
            return found
        if constant.all() and self._knows_sizes and ratio > 0:
            shorter = MARGIN * (self.tail(total).count_below(0.7 * float(ratio[0])) / outages + ratio / quantities.span)
            found = replace(found, low=np.maximum(found.low, ratio * (1 - shorter)), high=ratio)
        most = np.inf if quantities.plant.warm_up else np.maximum(ratio, quantities.span)
        return found.raised(self.unseen(total) / outages).within(0, most)

    def per_event(self, ratios: slice, step: float) -> Intervals:
        """Mean amounts for one event, such as the length of an outage; `step` is the most that one can have."""
        ratio, squares, cubes, constant = self._residuals(ratios)
        events = np.array([max(self.total(events), 1) for events in self.quantities.pairs.y[ratios]], np.float64)
        trials = np.minimum(events, self.count)
        found = intervals.skewed_mean(
            ratio, squares, cubes, self.count, self.confidence, freedom=trials - 1, sized=False
        )
        found = self._allow_unseen(found, constant, trials, step)
        found = intervals.at_least_exponential(found, events, self.confidence)
        # What began in the warm-up adds its time but not its count, so the ratio can then exceed `step`.
        most = np.maximum(ratio, np.inf if self.quantities.plant.warm_up else step)
        return found.within(0, most).exact_where(self.exact)

    def rates(self, ratios: slice) -> Intervals:
        """Events per unit of time, where at least one was seen."""
        ratio, squares, cubes, constant = self._residuals(ratios)
        found = intervals.skewed_mean(
            ratio,
            squares,
            cubes,
            self.count,
            self.confidence,
            freedom=self.count - 1,
            sized=not self.quantities.weighted,
        )
        one_event = ratio / self.moments.mean[self.quantities.pairs.x[ratios]]
        return self._allow_unseen(found, constant, self.count, one_event).within(0, np.inf).exact_where(self.exact)

    def shares(self, ratios: slice, events: Numbers) -> Intervals:
        """Parts of a whole that came in `events` portions over all histories.

        The exact interval of a proportion, for the number of trials that would give the delta method's variance.
        """
        ratio, squares, _, constant = self._residuals(ratios)
        share = np.clip(ratio, 0, 1)
        variance = squares / (self.count * (self.count - 1.0)) if self.count > 1 else np.full_like(share, np.inf)
        events = np.maximum(events, 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            equivalent = np.clip(share * (1 - share) / variance, 1, None)
        # Seen in few histories, a share has a variance that is itself too uncertain to claim more than the events do.
        plenty = (np.minimum(share, 1 - share) * np.minimum(events, self.count)) >= FEW
        trials = np.where(plenty, equivalent, np.minimum(equivalent, events))
        found = intervals.proportion(share, np.where(constant, np.minimum(events, self.count), trials), self.confidence)
        return replace(found, std_error=np.sqrt(variance)).exact_where(self.exact)

    def _means(
        self, quantities: int | Positions, step: Numbers, most: Numbers, *, sized: bool = False, unseen: Numbers = 0.0
    ) -> Intervals:
        at, moments, is_count = np.atleast_1d(quantities), self.moments, sized
        if isinstance(quantities, int):
            is_modelled = quantities in MODELLED
            unseen = self.unseen(SystemTotal(quantities)) if is_modelled else self._unweighed(quantities)
            sized |= is_modelled and self._knows_sizes
        mean, squares = moments.mean[at], moments.squares[at]
        found = intervals.skewed_mean(
            mean, squares, moments.cubes[at], self.count, self.confidence, freedom=self.count - 1, sized=sized
        )
        if not is_count:
            reach = intervals.reach_without_largest(moments.largest[at] - mean, squares, self.count, self.confidence)
            found = replace(found, low=np.minimum(found.low, mean - reach))
        constant = squares <= self.count * (_ROUNDING * mean) ** 2
        found = self._allow_unseen(found.raised(unseen), constant, self.count, step)
        return found.within(0, most).exact_where(np.equal(step, 0) | self.exact)

    def _allow_unseen(self, found: Intervals, constant: NDArray[np.bool_], trials: Numbers, step: Numbers) -> Intervals:
        """Where all histories agreed, allow for one of a kind not yet seen: it has nothing, or `step` more."""
        if self.count < 2:
            return found
        chance = intervals.unseen_chance(trials, self.confidence)
        low = np.where(constant, found.mean * (1 - chance), found.low)
        return replace(found, low=low, high=np.where(constant, found.mean + step * chance, found.high))

    def _residuals(self, ratios: slice) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
        """The delta method: R = x̄/ȳ varies as the mean of (x − R·y)/ȳ does.

        Returns R, the sums of the squares and cubes of those residuals, and where they are only rounding.
        """
        m, x, y = self.moments, self.quantities.pairs.x[ratios], self.quantities.pairs.y[ratios]
        scale = np.where(m.mean[y] > 0, m.mean[y], 1.0)
        ratio = m.mean[x] / scale
        squares = m.squares[x] - 2 * ratio * m.xy[ratios] + ratio**2 * m.squares[y]
        cubes = m.cubes[x] - 3 * ratio * m.xxy[ratios] + 3 * ratio**2 * m.xyy[ratios] - ratio**3 * m.cubes[y]
        constant = squares <= 1e-12 * m.squares[x] + self.count * (_ROUNDING * m.mean[x]) ** 2
        return ratio, np.where(constant, 0.0, squares) / scale**2, cubes / scale**3, constant
