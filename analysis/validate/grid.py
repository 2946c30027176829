"""The values of parameters at which claims are tested."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product

import numpy as np

from analysis.validate.formulas import Formula, evaluate
from sim import RamsimError, Scenario
from sim.model.errors import shown, unknown

MOST_POINTS = 2000

Grid = dict[str, tuple[float, ...]]


def read_grid(given: object, scenario: Scenario) -> Grid:
    """Each parameter's values, ascending, with times in the scenario's unit."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise RamsimError(f"grid is {shown(given)}; expected a mapping of parameters to their values")
    grid = {}
    for name, values in given.items():
        if name not in scenario.parameters:
            raise RamsimError(f"the grid has an {unknown('parameter', name, scenario.parameters)}")
        with errors_about(f"the grid of {name} is {shown(values)}"):
            grid[name] = _values(values, scenario)
    if (size := math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise RamsimError(f"the grid has {size:,} points; expected at most {MOST_POINTS:,}")
    return grid


def points(grid: Grid) -> list[dict[str, float]]:
    """The first parameter changes fastest. An empty grid has one point, which changes nothing."""
    return [dict(zip(grid, values[::-1], strict=True)) for values in product(*reversed(grid.values()))]


def point_text(point: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.12g}" for name, value in point.items())


@contextmanager
def errors_about(what: str, point: Mapping[str, float] | None = None) -> Iterator[None]:
    """Begin the text of any error with what it is about, and at which point."""
    try:
        yield
    except RamsimError as error:
        raise RamsimError(f"{what}{f' at {point_text(point)}' if point else ''}: {error}") from error


def _values(given: object, scenario: Scenario) -> tuple[float, ...]:
    if isinstance(given, str) and ":" in given:
        values = _spaced([part.strip() for part in given.split(":")], scenario)
    elif isinstance(given, str):
        values = [evaluate(part, scenario) for part in given.strip().removeprefix("[").removesuffix("]").split(",")]
    elif isinstance(given, Iterable):
        values = [Formula.of(each).value_for(scenario) for each in given]
    else:
        values = []
    if not values:
        raise RamsimError("expected a list of values, or LOW:HIGH:N")
    if len(set(values)) < len(values):
        raise RamsimError("a value is there twice")
    return tuple(int(value) if value.is_integer() and abs(value) < 1e15 else value for value in sorted(values))


def _spaced(parts: list[str], scenario: Scenario) -> list[float]:
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise RamsimError("expected LOW:HIGH:N, or LOW:HIGH:N:log for equal ratios")
    low, high, count = (evaluate(part, scenario) for part in parts[:3])
    if not count.is_integer() or not 2 <= count <= MOST_POINTS:
        raise RamsimError(f"N is the number of points; expected a whole number from 2 to {MOST_POINTS:,}")
    if low >= high:
        raise RamsimError("LOW must be below HIGH")
    if math.isinf(high - low):
        raise RamsimError("the range is too wide to calculate with; narrow it")
    if parts[3:] and low <= 0:
        raise RamsimError("with log, LOW must be above 0")
    values = np.geomspace(low, high, int(count)) if parts[3:] else np.linspace(low, high, int(count))
    return [float(f"{value:.12g}") for value in values]  # 0.3, not 0.30000000000000004
