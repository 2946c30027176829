"""Halves the step until the metrics settle, and bounds their errors by how far they still move."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from analysis.exact.answer import ExactValue
from analysis.exact.independent.system import System
from analysis.exact.independent.trajectory import require
from sim.metrics import METRICS
from sim.model.plant import Plant

AIM = 1e-6  # relative error bounds
ACCEPTED = 1e-4
FEWEST_LEVELS = 5
PATIENCE = 9  # levels, after which an accepted bound is enough
SAFETY = 3  # covers an error that shrinks as slowly as the square root of the step
ROUNDING = 1e-9
_SUBTRACTION_ERROR = 1e-13  # of a metric that is 1 minus something


def solve_independent(plant: Plant, wanted: Collection[str]) -> tuple[str, dict[str, ExactValue], dict[str, str]]:
    """The method, the metrics that it settles, and the reason for each of the other wanted ones."""
    system = System(plant)
    require(system.can_afford(FEWEST_LEVELS - 1), "the horizon holds too many steps for a system of this size")
    levels: list[dict[str, float]] = []
    values: dict[str, ExactValue] = {}
    open_names = list(wanted)
    while open_names and system.can_afford(len(levels)):
        levels.append(system.metrics(len(levels), open_names))
        open_names = [name for name in open_names if name in levels[-1]]
        if len(levels) >= FEWEST_LEVELS:
            values |= {name: _extrapolate(name, [level[name] for level in levels]) for name in open_names}
            aim = AIM if len(levels) < PATIENCE else ACCEPTED
            open_names = [name for name in open_names if not _within(name, values[name], aim)]
    settled = {name: value for name, value in values.items() if _within(name, value, ACCEPTED)}
    unsettled = f"it does not settle to a relative {ACCEPTED:g} as the step is halved"
    left_out = {name: system.left_out.get(name, unsettled) for name in wanted if name not in settled}
    return system.method, settled, left_out


def _extrapolate(name: str, values: Sequence[float]) -> ExactValue:
    """Richardson's rule, r = v(h) + (v(h) − v(2h))/3. Earlier changes guard against a lucky agreement."""
    last = np.array(values[-FEWEST_LEVELS:])
    improved = last[1:] + np.diff(last) / 3
    changes = np.abs(np.diff(improved))[::-1] / 4.0 ** np.arange(FEWEST_LEVELS - 2)
    newest = float(improved[-1])
    bound = SAFETY * float(changes.max()) + ROUNDING * abs(newest)
    if METRICS[name].complement:
        bound += _SUBTRACTION_ERROR
    return ExactValue(min(max(newest, 0.0), METRICS[name].most), bound)


def _within(name: str, value: ExactValue, share: float) -> bool:
    """A chance of being up that is too small to tell from 0 is known as well as it can be."""
    floor = 2 * _SUBTRACTION_ERROR if METRICS[name].complement else 0.0
    return math.isfinite(value.mean) and value.error_bound <= share * value.mean + floor
