"""Maximising any likelihood of a few parameters, and their profile-likelihood intervals."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from analysis.fit.model import Fit, Interval, aicc

Array = NDArray[np.float64]

IMPOSSIBLE = -1e100  # a log-likelihood that optimisers can still do arithmetic with
_FLAT = 1e-6  # a smaller difference of log-likelihoods is rounding


@dataclass(frozen=True)
class Axis:
    """A parameter and the range searched.

    Where it is `closed`, the ends are values that it can truly take, as 0 and 1 are for a share. Otherwise they
    stand for "no limit". A pair speaks of each end. An axis that is not logarithmic is measured in `unit`, a
    typical value. Before the data, draws weigh each position along an axis by value^`tilt`.
    """

    name: str
    low: float
    high: float
    logarithmic: bool = True
    closed: bool | tuple[bool, bool] = False
    unit: float = 1.0
    tilt: float = 0.0

    def true_end(self, side: int) -> float | None:
        closed = self.closed if isinstance(self.closed, bool) else self.closed[side]
        return (self.low, self.high)[side] if closed else None

    def position(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return math.log(value) if self.logarithmic else value / self.unit

    def value(self, position: float) -> float:
        value = math.exp(position) if self.logarithmic else float(position) * self.unit
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Likelihood:
    """A log-likelihood function, with the range of each parameter.

    `log` takes the parameters' values in the order of `axes`. Where they are absurd it may overflow or give NaN.
    """

    log: Callable[..., float]
    axes: Sequence[Axis]

    @cached_property
    def bounds(self) -> Array:
        return np.array([[axis.position(axis.low), axis.position(axis.high)] for axis in self.axes])

    def at(self, point: Iterable[float]) -> float:
        try:
            with np.errstate(all="ignore"):
                height = float(self.log(*(axis.value(each) for axis, each in zip(self.axes, point, strict=True))))
        except (OverflowError, ZeroDivisionError):
            return IMPOSSIBLE
        return height if abs(height) < -IMPOSSIBLE else IMPOSSIBLE

    def profile(self, index: int, position: float, start: Array) -> tuple[float, Array]:
        """The greatest height with one axis held, and where it is."""
        free = np.arange(len(start)) != index
        point = start.copy()
        point[index] = position

        def height(others: Array) -> float:
            point[free] = others
            return self.at(point)

        best = height(_climb(height, start[free], self.bounds[free]))
        return best, point


@dataclass(frozen=True, eq=False)
class Peak:
    """The maximum of a likelihood. `point` is in positions along the axes."""

    likelihood: Likelihood
    point: Array
    height: float

    @property
    def values(self) -> dict[str, float]:
        return {axis.name: axis.value(each) for axis, each in zip(self.likelihood.axes, self.point, strict=True)}

    @cached_property
    def covariance(self) -> Array | None:
        """The inverse of the observed information."""
        steps = np.diag([self._step(index) for index in range(len(self.point))])
        ends = self.likelihood.bounds
        if np.any(np.minimum(self.point - ends[:, 0], ends[:, 1] - self.point) < 2 * steps.diagonal()):
            return None

        def curvature(u: Array, v: Array) -> float:
            heights = [self.likelihood.at(self.point + step) for step in (u + v, u - v, v - u, -u - v)]
            return float(np.dot(heights, [-1, 1, 1, -1])) / float(4 * u.sum() * v.sum())

        information = np.array([[curvature(u, v) for v in steps] for u in steps])
        if not np.all(abs(information) < 1e40):  # at the edge of a cliff
            return None
        eigenvalues = np.linalg.eigvalsh(information)
        if eigenvalues[0] <= max(1e-7, 1e-14 * eigenvalues[-1]):
            return None
        return np.linalg.inv(information).astype(np.float64)

    def _step(self, index: int) -> float:
        """A step along an axis that lowers the height by far more than rounding, and far less than 1."""
        step = np.zeros(len(self.point))
        step[index] = 1e-3 * max(1.0, 0 if self.likelihood.axes[index].logarithmic else abs(self.point[index]))
        while step[index] > 1e-9 and self.height - self.likelihood.at(self.point + step) > 1e-4:
            step /= 3
        return float(step[index])

    def limit(self, index: int, side: int, drop: float) -> float | None:
        """Where the profile has fallen by `drop`, below (side 0) or above (1) the peak. None if it never does."""
        end = self.likelihood.bounds[index, side]
        path = [self.point]

        @cache  # the climb starts from the path so far, so a second one could differ
        def excess(position: float) -> float:
            height, point = self.likelihood.profile(index, position, self._guess(index, position, path))
            if height > self.height - 4 * drop:
                path.append(point)
            return math.sqrt(max(self.height - height, 0)) - math.sqrt(drop)  # nearly straight

        error = 0.1 if self.covariance is None else min(math.sqrt(self.covariance[index, index]), 0.5)
        inner, step = self.point[index], error * math.sqrt(drop)
        while inner != end:
            outer = min(inner + step, end) if side else max(inner - step, end)
            if excess(outer) > 0:
                if excess(inner) >= 0:
                    return float(inner)
                root = float(optimize.root_scalar(excess, bracket=(inner, outer), xtol=1e-5 * error).root)
                return None if self._is_cut_short(index, path[-1]) else root
            inner, step = outer, step * 1.7
        return None

    def _is_cut_short(self, index: int, point: Array) -> bool:
        """Whether the ridge of two parameters fell only because the other met the end of the search."""
        if len(point) != 2:
            return False
        other, ends = self.likelihood.axes[1 - index], self.likelihood.bounds[1 - index]
        return any(abs(point[1 - index] - ends[side]) < 1e-4 and other.true_end(side) is None for side in (0, 1))

    def _guess(self, index: int, position: float, path: list[Array]) -> Array:
        """Where the ridge may pass `position`: at the nearest point known, or on the line through the nearest two."""
        near, *others = sorted(path, key=lambda point: abs(point[index] - position))
        guesses = [near.copy()]
        if (other := next((point for point in others if point[index] != near[index]), None)) is not None:
            onward = near + (other - near) * (position - near[index]) / (other[index] - near[index])
            guesses.append(np.clip(onward, *self.likelihood.bounds.T))
        for guess in guesses:
            guess[index] = position
        return max(guesses, key=self.likelihood.at)

    def interval(self, index: int, drop: float) -> Interval:
        axis = self.likelihood.axes[index]
        low, high = (self.limit(index, side, drop) for side in (0, 1))
        return (
            axis.true_end(0) if low is None else axis.value(low),
            axis.true_end(1) if high is None else axis.value(high),
        )


def maximise(likelihood: Likelihood, starts: Iterable[Sequence[float]]) -> Peak:
    """Climb from each start, given as parameters' values, and keep the highest."""
    points = [np.array([axis.position(v) for axis, v in zip(likelihood.axes, start, strict=True)]) for start in starts]
    best = max((_climb(likelihood.at, point, likelihood.bounds) for point in points), key=likelihood.at)
    for _ in range(5):  # a simplex can collapse on a ridge, and a fresh one goes on
        before, best = likelihood.at(best), _climb(likelihood.at, best, likelihood.bounds, tolerance=1e-8)
        if likelihood.at(best) - before < _FLAT:
            break
    return Peak(likelihood, best, likelihood.at(best))


def estimate(
    name: str,
    peak: Peak,
    *,
    confidence: float,
    failures: int,
    observations: int,
    drop: float | None = None,
    **fields: Any,
) -> Fit:
    """The record of a fit, with its intervals. `fields` are further fields of `Fit`; `notes` add to those made here."""
    axes = peak.likelihood.axes
    drop = drop or allowed_drop(confidence, failures, len(axes))
    intervals = {axis.name: peak.interval(index, drop) for index, axis in enumerate(axes)}
    runaways = _runaways(peak, intervals)
    notes = [_runaway_note(runaways)] if runaways else _open_notes(intervals)
    units = np.array([axis.unit for axis in axes])
    covariance = None if runaways or peak.covariance is None else peak.covariance * np.outer(units, units)
    return Fit(
        distribution=name,
        parameters=peak.values,
        log_likelihood=peak.height,
        aicc=aicc(peak.height, len(axes), observations),
        intervals=intervals,
        covariance=None if covariance is None else tuple(map(tuple, covariance.tolist())),
        logarithmic=tuple(axis.name for axis in axes if axis.logarithmic),
        at_bound=tuple(runaways),
        notes=(*notes, *fields.pop("notes", ())),
        _peak=peak,
        **fields,
    )


def allowed_drop(confidence: float, failures: int, parameters: int) -> float:
    """How far below its peak the log-likelihood is at the ends of an interval: (r/2)·ln(1 + t²/ν), ν = r − k + 1.

    This is exact for the mean of r normal lives, and tends to the usual χ²/2, which covers too seldom when the
    failures r are few. t is Student's quantile.
    """
    freedom = max(failures - parameters + 1, 1)
    quantile = float(special.stdtrit(freedom, (1 + confidence) / 2))
    return max(failures, 1) / 2 * math.log1p(quantile**2 / freedom)


def _runaways(peak: Peak, intervals: dict[str, Interval]) -> dict[str, str]:
    """The parameters that are as likely at an end of their range as at the peak, and the way that they go."""
    found = {}
    for index, axis in enumerate(peak.likelihood.axes):
        for side, way in enumerate(("falls", "grows")):
            end = peak.likelihood.bounds[index, side]
            is_open = intervals[axis.name][side] is None
            if is_open and peak.likelihood.profile(index, end, peak.point)[0] > peak.height - 100 * _FLAT:
                found[axis.name] = way
    return found


def _runaway_note(runaways: dict[str, str]) -> str:
    ways = " and ".join(f"{name} {way}" for name, way in runaways.items())
    return f"The fit runs off to a bound: it gets no worse as {ways}. Its values are where the search stopped."


def _open_notes(intervals: dict[str, Interval]) -> list[str]:
    missing = [
        f"no {side} limit on {name}"
        for name, ends in intervals.items()
        for side, end in zip(("lower", "upper"), ends, strict=True)
        if end is None
    ]
    return [f"The data set {' and '.join(missing)}."] if missing else []


def _climb(height: Callable[[Array], float], start: Array, bounds: Array, tolerance: float = 1e-4) -> Array:
    if len(start) == 0:
        return start
    if len(start) == 1:
        return np.array([_climb_line(lambda x: height(np.array([x])), start[0], *bounds[0])])
    inwards = np.where(start < bounds.mean(axis=1), 1, -1) * np.minimum(0.2, np.ptp(bounds, axis=1) / 4)
    simplex = np.vstack([start, start + np.diag(inwards)])
    options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": 1e-7, "maxfev": 400 * len(start)}
    search: dict[str, Any] = {"method": "Nelder-Mead", "bounds": bounds, "options": options}

    def depth(point: Array) -> float:
        return -height(point)

    return np.asarray(optimize.minimize(depth, start, **search).x)


def _climb_line(height: Callable[[float], float], start: float, low: float, high: float) -> float:
    """Stride uphill until the peak is enclosed, then close in on it."""
    step = min(0.05, (high - low) / 4)
    points = [max(start - step, low), start, min(start + step, high)]
    heights = [height(point) for point in points]
    while max(heights) > heights[1] or (heights[1] == IMPOSSIBLE and points[2] - points[0] < high - low):
        step *= 2
        best = points[int(np.argmax(heights))] if max(heights) > heights[1] else points[1]
        points = [max(best - step, low), best, min(best + step, high)]
        heights = [height(point) for point in points]
    middle = points[1]  # measured from here, since the method's own tolerance is relative
    found = optimize.minimize_scalar(
        lambda x: -height(middle + x),
        bounds=(points[0] - middle, points[2] - middle),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return middle + float(found.x) if -found.fun > heights[1] else middle
