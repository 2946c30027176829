"""What events larger than any in a sample could add to its mean.

A mean is E[min(X, m)] + E[(X − m)⁺], where m is the largest value seen. The sample's own interval covers the first
term. The second is ∫ Λ(s) ds from m upwards, where Λ(s) is the chance of an event larger than s. The outage model gives
Λ roughly, so it is doubled; and it is at most the bound on the chance of what no history had.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim.estimates.intervals import FEW, unseen_chance
from sim.estimates.moments import Floats
from sim.notices import Notice

MARGIN = 2.0

_WORTH_A_NOTICE = 0.02  # of the estimate
_STEPS = np.linspace(0.0, 1.0, 41)


@dataclass(frozen=True)
class RareEvent:
    """A kind of event that adds to a history's total.

    Attributes:
        key: tells the same kind in two designs.
        excess: at each of the `sizes` s, the expected sum in a history of (size − s)⁺.
        describe: names the likeliest such event that reaches the size at a position.
        leaves: for an outage, the kinds of leaf in the part of the system that is down.
    """

    key: Hashable
    sizes: Floats
    excess: Floats
    describe: Callable[[int], str]
    leaves: frozenset[Hashable] = frozenset()

    @classmethod
    def of_size(cls, key: Hashable, size: float, count: float, text: str) -> RareEvent:
        return cls(key, np.array([0.0, size]), np.array([size * count, 0.0]), lambda _: text)

    @cached_property
    def longest(self) -> float:
        """The size that it never passes."""
        return float(self.sizes[np.count_nonzero(self.excess)])

    def scaled(self, factor: float) -> RareEvent:
        return replace(self, sizes=self.sizes * factor, excess=self.excess * factor)

    def excess_at(self, sizes: Floats | float) -> Floats:
        return np.asarray(np.interp(sizes, self.sizes, self.excess))


@dataclass(frozen=True)
class Tail:
    """All the kinds of event that add to one total."""

    events: Sequence[RareEvent] = ()

    @property
    def mean(self) -> float:
        return sum(float(each.excess[0]) for each in self.events)

    def scaled(self, factor: float) -> Tail:
        return self if factor == 1 else Tail([each.scaled(factor) for each in self.events])

    def cut_short(self, span: float, downtime: float) -> Tail:
        """The outages that run into the horizon or into another outage, and so add less than their length."""
        events = []
        for each in self.events:
            area = (each.excess[1:] + each.excess[:-1]) @ (each.sizes[1:] - each.sizes[:-1]) / 2
            length = 2 * float(area / each.excess[0])  # of the one that is going on
            events.append(replace(each, excess=each.excess * min((length + downtime) / span, 1.0)))
        return Tail(events)

    def count_below(self, size: float) -> float:
        """The expected number of events smaller than this."""
        ends = _rates(self.events, size * np.array([0.0, 1e-9, 0.99, 1.0]))
        return max(float(ends[0] - ends[2]), 0.0)

    def unseen(self, largest: float, histories: int, confidence: float) -> float:
        """The most that is added to the mean of so many histories, if none lay more than `largest` above it."""
        events = [each for each in self.events if each.longest > largest]
        sizes = _sizes_above(largest, events)
        return _integral(_rates(events, sizes), sizes, histories, confidence) if events else 0.0

    def culprit(self, largest: float) -> str:
        """The event that adds most beyond this size."""
        worst = max(self.events, key=lambda each: float(each.excess_at(largest)))
        return worst.describe(max(int(np.searchsorted(worst.sizes, largest, "right")) - 1, 0))


def unseen_in_difference(
    tail: Tail, other: Tail, largest: float, largest_own: float, histories: int, confidence: float
) -> tuple[float, Tail]:
    """What may be added to the mean of one design less another, and by which events.

    An event counts by how much likelier it is in the first design. It is seen up to the `largest` difference; and
    a kind that the histories have often had, up to the design's `largest_own` value.
    """
    sizes = _sizes_above(largest, tail.events)
    ours, theirs = _by_key(each for each in tail.events if each.longest > largest), _by_key(other.events)
    total, events = np.zeros(len(sizes) - 1), []
    for key, own in ours.items():
        rates = _rates(own, sizes)
        is_seen = (sizes[1:] <= largest_own) & (rates.max(initial=0.0) * histories >= FEW)
        if is_seen.all():
            continue
        more = np.where(is_seen, 0.0, np.maximum(rates - _rates(theirs.get(key, ()), sizes), 0.0))
        total += more
        excess = np.append((more * np.diff(sizes))[::-1].cumsum()[::-1], 0.0)
        events.append(RareEvent(key, sizes, excess, lambda _, own=own: Tail(own).culprit(largest)))  # type: ignore[misc]
    return _integral(total, sizes, histories, confidence), Tail(events)


def matters(unseen: float, reach: float, estimate: float) -> bool:
    """Whether what may be unseen makes up most of the interval's `reach` to its side, and is no trifle."""
    return unseen > max(reach / 2, _WORTH_A_NOTICE * abs(estimate))


def unseen_notice(culprit: str, quantity: str, *, weighted: bool) -> Notice:
    text = f"The interval of {quantity} is widened for an event that few histories or none have had: {culprit}."
    if weighted:
        return Notice("unforced_event", f"{text} --rare does not force this, so run more histories.")
    return Notice("unseen_outage", f"{text} More histories narrow it, and --rare may do so sooner.")


def _by_key(events: Iterable[RareEvent]) -> dict[Hashable, list[RareEvent]]:
    found: dict[Hashable, list[RareEvent]] = {}
    for each in events:
        found.setdefault(each.key, []).append(each)
    return found


def _sizes_above(least: float, events: Sequence[RareEvent]) -> Floats:
    most = max((each.longest for each in events), default=0.0)
    if most <= least:
        return np.array([least])
    least = max(least, 1e-9 * most)
    return np.asarray(least * (most / least) ** _STEPS)


def _rates(events: Iterable[RareEvent], sizes: Floats) -> Floats:
    """The expected number of events above a size, as its mean between each two of the `sizes`."""
    excess = sum((each.excess_at(sizes) for each in events), np.zeros(len(sizes)))
    return (excess[:-1] - excess[1:]) / np.maximum(sizes[1:] - sizes[:-1], 1e-300)


def _integral(rates: Floats, sizes: Floats, histories: int, confidence: float) -> float:
    return float((np.minimum(MARGIN * rates, unseen_chance(histories, confidence)) * (sizes[1:] - sizes[:-1])).sum())
