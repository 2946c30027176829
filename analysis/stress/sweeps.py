"""Grids over one or two parameters."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from analysis.stress.cases import Case, case_at, must_be_whole
from sim import Notice, RamsimError, Scenario
from sim.model.errors import ScenarioError

Ranges = Mapping[str, Sequence[float | str]]

_MOST_POINTS = 101


def grid_of(scenario: Scenario, sweep: Ranges) -> dict[str, list[float]]:
    if len(sweep) > 2:
        raise RamsimError(f"sweep: expected one or two parameters, got {', '.join(sweep)}")
    return {name: _values(scenario, name, ends, 11 if len(sweep) == 1 else 7) for name, ends in sweep.items()}


def swept_cases(scenario: Scenario, grid: Mapping[str, Sequence[float]], warnings: list[Notice]) -> list[Case]:
    points = itertools.product(*grid.values()) if grid else ()
    cases = [case_at(scenario, dict(zip(grid, point, strict=True))) for point in points]
    if refused := cases.count(None):
        text = f"{refused} of the sweep's {len(cases)} points make no valid scenario, and are left out."
        warnings.append(Notice("invalid_sweep_points", text))
    return [case for case in cases if case]


def _values(scenario: Scenario, name: str, given: Sequence[float | str], points: int) -> list[float]:
    if isinstance(given, str) or not isinstance(given, Sequence) or len(given) not in (2, 3):
        raise RamsimError(f"sweep of {name}: expected (low, high[, points]), or NAME=LOW:HIGH[:POINTS]; got {given!r}")
    try:
        low, high = (scenario.with_parameters(**{name: end}).parameters[name] for end in given[:2])
    except ScenarioError as error:
        raise RamsimError(f"sweep of {name}: {error.problems[0]}") from None
    if low >= high:
        raise RamsimError(f"sweep of {name}: expected low below high, got {given[0]} and {given[1]}")
    if len(given) == 3:
        if str(given[2]) not in map(str, range(2, _MOST_POINTS + 1)):
            raise RamsimError(f"sweep of {name}: expected from 2 to {_MOST_POINTS} points, got {given[2]}")
        points = int(given[2])
    values: list[float] = np.linspace(low, high, points).tolist()
    return sorted(set(map(round, values))) if must_be_whole(scenario, name) else values
