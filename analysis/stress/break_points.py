"""Where a requirement stops holding, as one parameter moves and the others stay as stated.

Every point has the same histories. The interval is the stretch in which the metric's own interval still spans the
limit, so it covers the true break point as often as that interval covers the true metric.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis.stress.bench import Bench, Sample, affordable
from analysis.stress.cases import Axis
from analysis.stress.findings import BreakPoint

_SCAN = 7
_HALVINGS = 9
_EXACT_HALVINGS = 24
_MEASUREMENTS = 14  # that the halvings for one requirement usually take


def break_points(bench: Bench, axis: Axis, work: float, stream: tuple[int, ...]) -> Iterator[BreakPoint]:
    """For each requirement, the nearest break point on either side of the stated value."""
    spaced = (np.geomspace if axis.low > 0 else np.linspace)(axis.low, axis.high, _SCAN).tolist()
    start = min(max(axis.stated, axis.low), axis.high)
    values = sorted({round(value) if axis.whole else float(f"{value:.12g}") for value in [*spaced, start]})
    cases = {value: case for value in values if (case := axis.case(value))}
    if len(cases) < 2:
        return
    limits = next(iter(cases.values())).limits
    count = affordable(work, cases.values(), 1 + len(limits) * _MEASUREMENTS / len(cases))

    def measure(value: float) -> Sample | None:
        case = axis.case(value)
        return bench.measure(case, stream, count) if case else None

    scan = dict(zip(cases, bench.measure_all([(case, stream) for case in cases.values()], count), strict=True))
    line = _Line(axis, measure, scan)
    for metric in limits:
        blank = BreakPoint(axis.name, metric, axis.stated, (min(scan), max(scan)), axis.whole, "undecided")
        cells = [(a, b) for a, b in pairwise(scan) if (scan[a].margin(metric) < 0) != (scan[b].margin(metric) < 0)]
        below = [cell for cell in cells if sum(cell) / 2 < start]
        for a, b in [*below[-1:], *cells[len(below) :][:1]]:
            yield line.crossing(blank, *((a, b) if scan[b].margin(metric) < 0 else (b, a)))
        if not cells:
            verdicts = {sample.verdict(metric) for sample in scan.values()}
            yield replace(
                blank,
                fails="nowhere" if verdicts == {"holds"} else "everywhere" if verdicts == {"fails"} else "undecided",
            )


class _Line:
    def __init__(self, axis: Axis, measure: Callable[[float], Sample | None], scan: dict[float, Sample]) -> None:
        self._whole, self._measure = axis.whole, measure
        self._samples = dict(scan)

    def at(self, value: float) -> Sample | None:
        if value not in self._samples and (sample := self._measure(value)):
            self._samples[value] = sample
        return self._samples.get(value)

    def crossing(self, blank: BreakPoint, good: float, bad: float) -> BreakPoint:
        metric, side = blank.requirement, 1 if bad > good else -1
        halvings = _EXACT_HALVINGS if self._samples[good].count == 1 else _HALVINGS

        def noise_dominates(a: float, b: float) -> bool:
            return self._samples[a].verdict(metric) == self._samples[b].verdict(metric) == "undecided"

        good, bad = self._narrow(good, bad, lambda sample: sample.margin(metric) >= 0, noise_dominates, halvings)
        within, beyond = self._samples[good].margin(metric), self._samples[bad].margin(metric)
        value = bad if self._whole else good + (bad - good) * within / (within - beyond)
        safe, broken = self._sure(metric, "holds", good, -side, value), self._sure(metric, "fails", bad, side, value)
        if self._whole and safe is not None:
            safe += side
        low, high = (safe, broken)[::side]
        return replace(blank, fails="above" if side > 0 else "below", value=value, low=low, high=high)

    def _sure(self, metric: str, verdict: str, start: float, side: int, centre: float) -> float | None:
        """The nearest value, from `start` towards `side`, at which the verdict is shown."""
        onwards = [value for value in sorted(self._samples)[::side] if (value - start) * side >= 0]
        for inner, outer in pairwise([start, *onwards]):
            if self._samples[outer].verdict(metric) == verdict:
                return self._narrow(
                    outer,
                    inner,
                    lambda sample: sample.verdict(metric) == verdict,
                    lambda a, b: abs(a - b) <= 0.15 * abs(a - centre),
                    _HALVINGS,
                )[0]
        return None

    def _narrow(
        self,
        yes: float,
        no: float,
        test: Callable[[Sample], bool],
        close_enough: Callable[[float, float], bool],
        halvings: int,
    ) -> tuple[float, float]:
        for _ in range(_EXACT_HALVINGS if self._whole else halvings):
            middle = (yes + no) // 2 if self._whole else (yes + no) / 2
            if middle in (yes, no) or close_enough(yes, no) or not (sample := self.at(middle)):
                break
            yes, no = (middle, no) if test(sample) else (yes, middle)
        return yes, no
