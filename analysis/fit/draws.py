"""Joint draws of a fit's parameters, in proportion to their likelihood.

A saved fit holds a table of them, so whoever reads it needs neither the records nor the model.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from analysis.fit.likelihood import Array, Likelihood, Peak, maximise
from analysis.fit.model import Fit

DRAWS = 1024
_NEGLIGIBLE = 10.0  # a fall in log-likelihood
_GRID = 64
_WALKERS, _SETTLING, _THINNING = 32, 150, 12


def draw_table(fit: Fit) -> Mapping[str, list[float]] | None:
    """Equally likely sets of parameters, by column. None for a fit that has no likelihood of its own, or no peak."""
    if fit._peak is None or fit.at_bound:
        return fit._draws
    peak = _tilted(fit._peak)
    points = _from_grid(peak) if len(peak.point) <= 2 else _from_walkers(peak)
    return {axis.name: [axis.value(each) for each in points[:, i]] for i, axis in enumerate(peak.likelihood.axes)}


def draw_parameters(table: Mapping[str, Sequence[float]], uniforms: Array) -> dict[str, Array]:
    """Map rows of uniforms, a column for each parameter, to rows of a `draw_table`.

    The first uniform picks a slice of the table by its first parameter, the second a slice of that by the second,
    and so on. So every row is equally likely, and each parameter grows with its own uniform.
    """
    rows = np.column_stack(list(table.values()))
    count, size = rows.shape
    chosen = np.empty((len(uniforms), size))
    for place, shares in enumerate(np.clip(uniforms, 0, 1 - 1e-12)):
        left = rows
        for column, share in enumerate(shares):
            slices = len(left) if column == size - 1 else math.gcd(len(left), 2 ** round(math.log2(count) / size))
            left = left[np.argsort(left[:, column], kind="stable")].reshape(slices, -1, size)[int(share * slices)]
        chosen[place] = left[0]
    return {name: chosen[:, column] for column, name in enumerate(table)}


def _tilted(peak: Peak) -> Peak:
    axes = peak.likelihood.axes

    def log(*values: float) -> float:
        prior = sum(axis.tilt * math.log(value) for axis, value in zip(axes, values, strict=True) if axis.tilt)
        return peak.likelihood.log(*values) + prior

    return maximise(Likelihood(log, axes), [list(peak.values.values())]) if any(axis.tilt for axis in axes) else peak


def _from_grid(peak: Peak) -> Array:
    """The first parameter from its marginal distribution and the second given the first, on a Fibonacci lattice."""
    shares = (np.arange(DRAWS) + 0.5) / DRAWS
    ends = [peak.limit(0, side, _NEGLIGIBLE) for side in (0, 1)]
    low, high = (peak.likelihood.bounds[0, side] if end is None else end for side, end in enumerate(ends))
    grid = _grid(low, peak.point[0], high)
    if len(peak.point) == 1:
        return _quantiles(grid, np.array([peak.likelihood.at([x]) for x in grid]), shares)[:, None]
    ridge = _ridge(peak, grid)
    sections = [_section(peak, point) for point in ridge]
    masses = [np.trapezoid(np.exp(heights - peak.height), across) for across, heights in sections]
    firsts = _quantiles(grid, np.log(np.maximum(masses, 1e-300)), shares)
    turns = (0.5 + np.arange(DRAWS) * (math.sqrt(5) - 1) / 2) % 1
    given = np.array([_quantiles(across, heights, turns) for across, heights in sections])
    return np.column_stack([firsts, [np.interp(first, grid, given[:, i]) for i, first in enumerate(firsts)]])


def _grid(low: float, centre: float, high: float) -> Array:
    """Points from `low` to `high`, closer together near the centre, since a tail may be very long."""
    steps = np.sinh(np.linspace(0, 3, _GRID // 2 + 1)) / math.sinh(3)
    return np.unique(np.concatenate([centre + (low - centre) * steps, centre + (high - centre) * steps]))


def _ridge(peak: Peak, grid: Array) -> list[Array]:
    middle = int(np.argmin(abs(grid - peak.point[0])))
    points = {middle: peak.point}
    for index in (*range(middle + 1, len(grid)), *range(middle - 1, -1, -1)):
        points[index] = peak.likelihood.profile(0, grid[index], points[index - 1 if index > middle else index + 1])[1]
    return [points[index] for index in range(len(grid))]


def _section(peak: Peak, top: Array) -> tuple[Array, Array]:
    """Positions of the second parameter, and the heights there, across the ridge at `top`."""

    def height(second: float) -> float:
        return peak.likelihood.at((top[0], second))

    low, high = (_foot(height, top[1], end) for end in peak.likelihood.bounds[1])
    across = _grid(low, top[1], high)
    return across, np.array([height(each) for each in across])


def _foot(height: Callable[[float], float], top: float, end: float) -> float:
    floor, reach = height(top) - _NEGLIGIBLE, end - top
    while height(top + reach / 2) < floor:
        reach /= 2
    return top + reach


def _quantiles(grid: Array, heights: Array, shares: Array) -> Array:
    fine = np.interp(np.linspace(0, len(grid) - 1, 8 * len(grid)), np.arange(len(grid)), grid)
    density = np.exp(np.interp(fine, grid, heights - heights.max()))
    mass = np.concatenate([[0], np.cumsum((density[1:] + density[:-1]) * np.diff(fine))])
    return np.asarray(np.interp(shares * mass[-1], mass, fine))


def _from_walkers(peak: Peak) -> Array:
    """Goodman and Weare's stretch move, which needs no tuning however the parameters are correlated."""
    random = np.random.default_rng(0)
    low, high = peak.likelihood.bounds.T
    size = len(peak.point)
    walkers = np.clip(peak.point + 0.01 * random.standard_normal((_WALKERS, size)), low, high)
    heights = [peak.likelihood.at(walker) for walker in walkers]
    kept = []
    for sweep in range(_SETTLING + _THINNING * DRAWS // _WALKERS):
        for i in range(_WALKERS):
            other = walkers[(i + random.integers(1, _WALKERS)) % _WALKERS]
            stretch = (1 + random.random()) ** 2 / 2
            trial = other + stretch * (walkers[i] - other)
            if np.all((low <= trial) & (trial <= high)):
                height = peak.likelihood.at(trial)
                if height - heights[i] + (size - 1) * math.log(stretch) > -random.exponential():
                    walkers[i], heights[i] = trial, height
        if sweep >= _SETTLING and (sweep - _SETTLING) % _THINNING == 0:
            kept.append(walkers.copy())
    return np.concatenate(kept)
