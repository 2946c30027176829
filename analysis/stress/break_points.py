"""Where a requirement stops holding, as one parameter moves and the others stay as stated.

Every point has the same histories. The interval is the stretch in which the metric's own interval still spans the
limit, so it covers the true break point as often as that interval covers the true metric.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis.stress.cases import Axis, Case
from analysis.stress.evaluator import Evaluator, Measured, Stream, affordable
from analysis.stress.findings import BreakPoint, Side

_SCAN = 7
_HALVINGS = 9
_EXACT_HALVINGS = 24
_MEASUREMENTS = 14  # that the halvings for one requirement usually take


def break_points(evaluator: Evaluator, axes: Sequence[Axis], work: float, stream: Stream) -> tuple[BreakPoint, ...]:
    """For each axis and requirement, the nearest break point on either side of the stated value.

    In each round every search is replayed as far as the points measured so far allow. The points that they need next
    are then measured as one batch.
    """
    searches = [search for axis in axes if len((search := _Search(axis, work / len(axes))).scan) >= 2]
    found: tuple[BreakPoint, ...] = ()
    while wanted := [(search, value, case) for search in searches for value, case in search.wanted.items()]:
        measured = evaluator.measure([case for *_, case in wanted], stream, [search.count for search, *_ in wanted])
        for (search, value, _), each in zip(wanted, measured, strict=True):
            search.measured[value] = each
        found = tuple(point for search in searches for point in search.replay())
    return found


class _Search:
    """The bisections along one axis. What `replay` yields is final only if it leaves nothing `wanted`."""

    def __init__(self, axis: Axis, work: float) -> None:
        spaced = (np.geomspace if axis.low > 0 else np.linspace)(axis.low, axis.high, _SCAN).tolist()
        self._axis, self._whole, self._start = axis, axis.whole, min(max(axis.stated, axis.low), axis.high)
        values = sorted({round(value) if axis.whole else float(f"{value:.12g}") for value in [*spaced, self._start]})
        self.wanted: dict[float, Case] = {value: case for value in values if (case := axis.case(value))}
        self.scan, self.measured = list(self.wanted), dict[float, Measured]()
        if cases := list(self.wanted.values()):
            self.count = affordable(work, cases, 1 + len(cases[0].limits) * _MEASUREMENTS / len(cases))

    def replay(self) -> Iterator[BreakPoint]:
        axis, scan = self._axis, {value: self.measured[value] for value in self.scan}
        self.wanted, self._samples = {}, dict(scan)
        for metric in scan[self.scan[0]].case.limits:
            blank = BreakPoint(axis.name, metric, axis.stated, (min(scan), max(scan)), axis.whole, "undecided")
            cells = [(a, b) for a, b in pairwise(scan) if (scan[a].margin(metric) < 0) != (scan[b].margin(metric) < 0)]
            below = [cell for cell in cells if sum(cell) / 2 < self._start]
            for a, b in [*below[-1:], *cells[len(below) :][:1]]:
                yield self.crossing(blank, *((a, b) if scan[b].margin(metric) < 0 else (b, a)))
            if not cells:
                seen = {each.verdict(metric) for each in scan.values()}
                fails: Side = "nowhere" if seen == {"holds"} else "everywhere" if seen == {"fails"} else "undecided"
                yield replace(blank, fails=fails)

    def crossing(self, blank: BreakPoint, good: float, bad: float) -> BreakPoint:
        """The break point between a value at which the estimate is within its limits and one at which it is not."""
        metric, side, samples = blank.requirement, 1 if bad > good else -1, self._samples
        for _ in range(_EXACT_HALVINGS if self._whole or samples[good].sample.count == 1 else _HALVINGS):
            is_noise = samples[good].verdict(metric) == samples[bad].verdict(metric) == "undecided"
            if is_noise or (middle := self._middle(good, bad)) is None:
                break
            good, bad = (middle, bad) if samples[middle].margin(metric) >= 0 else (good, middle)
        if self.wanted:  # the interval's ends are sought among all the points of the searches before it
            return blank
        within, beyond = samples[good].margin(metric), samples[bad].margin(metric)
        value = bad if self._whole else good + (bad - good) * within / (within - beyond)
        safe = self._nearest_shown(metric, "holds", good, -side, value)
        broken = self._nearest_shown(metric, "fails", bad, side, value)
        if self._whole and safe is not None:
            safe += side
        low, high = (safe, broken)[::side]
        return replace(blank, fails="above" if side > 0 else "below", value=value, low=low, high=high)

    def _nearest_shown(self, metric: str, verdict: str, start: float, side: int, centre: float) -> float | None:
        """The nearest value, from `start` towards `side`, at which the verdict is shown."""
        onwards = [value for value in sorted(self._samples)[::side] if (value - start) * side >= 0]
        for no, yes in pairwise([start, *onwards]):
            if self._samples[yes].verdict(metric) == verdict:
                for _ in range(_EXACT_HALVINGS if self._whole else _HALVINGS):
                    if abs(yes - no) <= 0.15 * abs(yes - centre) or (middle := self._middle(yes, no)) is None:
                        break
                    yes, no = (middle, no) if self._samples[middle].verdict(metric) == verdict else (yes, middle)
                return yes
        return None

    def _middle(self, a: float, b: float) -> float | None:
        """The value halfway between two, if it has been measured. If it only could be, it is now `wanted`."""
        middle = (a + b) // 2 if self._whole else (a + b) / 2
        if middle in self.measured and middle not in (a, b):
            self._samples[middle] = self.measured[middle]
            return middle
        if middle not in (a, b) and (case := self._axis.case(middle)):
            self.wanted[middle] = case
        return None
