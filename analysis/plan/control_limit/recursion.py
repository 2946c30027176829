"""One subsystem under a control limit: the exact forward recursion over its units' ages and conditions."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.exact.published import panel
from analysis.exact.published.arrays import Floats

Integers = NDArray[np.int64]

MAX_TRANSITIONS = 20_000_000  # numbers in the tables of one inspection
_FEW_STATES = 20_000  # so few that one batch of equations for all is quicker than one for each limit
_SAME_INSTANT = 1e-12


class TooManyStatesError(Exception):
    """The recursion would need too much memory."""


class Unit(NamedTuple):
    """A unit's life, costs and chain of conditions, as numbers."""

    shape: float
    scale: float
    replacement_cost: float
    repair_cost: float
    weight: float
    initial: int
    matrices: Floats  # [state of the unit it depends on, from, to]
    depends_on: int | None


class InspectionTimes(NamedTuple):
    """Inspections at a fixed interval up to the horizon."""

    interval: float
    horizon: float

    @property
    def inspections(self) -> int:
        """The number of inspections. One at the horizon counts."""
        return math.floor(self.horizon / self.interval * (1 + _SAME_INSTANT))

    @property
    def lengths(self) -> list[float]:
        """The intervals' lengths. The last is short if the horizon falls between two inspections."""
        rest = self.horizon - self.inspections * self.interval
        return [self.interval] * self.inspections + [rest] * (rest > self.horizon * _SAME_INSTANT)


class SubsystemOutcome(NamedTuple):
    """What is expected of a subsystem under one limit."""

    cost: float  # of replacements and repairs
    replacements: float
    repairs: float
    stops: Floats  # the chance at each inspection that the replacements stop the subsystem
    reliability: Floats  # over each interval, averaged over the states at its start
    worst_reliability: Floats  # the same, from the worst state that can occur


@dataclass
class Subsystem:
    """A state is one number, whose digits are the units' ages, in intervals, and then their conditions."""

    units: tuple[Unit, ...]
    need: int
    load: float
    exponent: float
    times: InspectionTimes

    def __post_init__(self) -> None:
        self._levels = tuple(unit.matrices.shape[-1] for unit in self.units)
        self._digits = (self.times.inspections + 1,) * len(self.units) + self._levels
        if math.prod(self._digits) >= 2**62 or math.prod(self._levels) ** 2 > MAX_TRANSITIONS:
            raise TooManyStatesError
        self._sharing = float(panel.load_factor(len(self.units), load=self.load, exponent=self.exponent))
        self._shape, self._scale, self._weight, self._repair, self._replacement = (
            np.array([getattr(unit, key) for unit in self.units])
            for key in ("shape", "scale", "weight", "repair_cost", "replacement_cost")
        )
        self._known: dict[float, tuple[Integers, Floats]] = {}

    @cached_property
    def hazards(self) -> Floats:
        """Every hazard that an inspection could find, in order. Only at these can the policy change."""
        ages = np.arange(1, self.times.inspections + 1)[:, None, None]
        found = [self._hazard(ages, np.arange(n)[:, None])[..., i].ravel() for i, n in enumerate(self._levels)]
        return np.unique(np.concatenate(found))

    def least_cost(self) -> float:
        """What repairs cost at the least, under any limit: each unit always at its best age and condition."""
        ages = np.arange(self.times.inspections + 1)[:, None]
        best = np.where(self._weight < 0, np.array(self._levels) - 1, 0)
        return sum(float(self._failures(ages, best, time).min(axis=0) @ self._repair) for time in self.times.lengths)

    def outcome(self, limit: float, check: Callable[[], None] = lambda: None) -> SubsystemOutcome:
        """The expected outcome of a limit. `check` is called at each interval, and may raise to stop the work."""
        states = self._encode(
            np.zeros((1, len(self.units)), dtype=np.int64), np.array([[u.initial for u in self.units]])
        )
        chances = np.ones(1)
        repairs, replacements = np.zeros((2, len(self.units)))
        stops, starts = [], []
        for step, length in enumerate(self.times.lengths):
            check()
            starts.append((length, states, chances))
            repairs += chances @ self._failures(*self._decode(states), length)
            if step < self.times.inspections:
                states, chances = self._step(states, chances)
                ages, conditions = self._decode(states)
                due = self._hazard(ages, conditions) >= limit
                replacements += chances @ due
                stops.append(chances[(~due).sum(axis=1) < self.need].sum())
                states, rows = np.unique(self._encode(ages * ~due, conditions * ~due), return_inverse=True)
                chances = np.asarray(np.bincount(rows, chances), dtype=float)
        for length in set(self.times.lengths):
            self._calculate_reliability(
                length, np.concatenate([states for time, states, _ in starts if time == length]), check
            )
        survival = [(self._reliability(length, states), chances) for length, states, chances in starts]
        return SubsystemOutcome(
            float(repairs @ self._repair + replacements @ self._replacement),
            float(replacements.sum()),
            float(repairs.sum()),
            np.array(stops),
            np.array([each @ chances for each, chances in survival]),
            np.array([each.min() for each, _ in survival]),
        )

    def _encode(self, ages: Integers, conditions: Integers) -> Integers:
        return np.asarray(np.ravel_multi_index((*ages.T, *conditions.T), self._digits))

    def _decode(self, states: Integers) -> tuple[Integers, Integers]:
        digits = np.column_stack(np.unravel_index(states, self._digits))
        return digits[:, : len(self.units)], digits[:, len(self.units) :]

    def _factor(self, conditions: Integers) -> Floats:
        return np.asarray(self._sharing * np.exp(self._weight * conditions))

    def _hazard(self, ages: Integers, conditions: Integers) -> Floats:
        return panel.hazard(ages * self.times.interval, self._shape, self._scale) * self._factor(conditions)

    def _failures(self, ages: Integers, conditions: Integers, length: float) -> Floats:
        """Expected minimal repairs of each unit: (H(age + length) − H(age)) · load factor · e^(γ·Z)."""
        start = ages * self.times.interval
        before, after = (panel.cumulative_hazard(t, self._shape, self._scale) for t in (start, start + length))
        return (after - before) * self._factor(conditions)

    @cached_property
    def _transitions(self) -> Floats:
        """[from, to] for the conditions of all units together; each steps by the states before the inspection."""
        joint = np.array(list(itertools.product(*map(range, self._levels))))
        matrix = np.ones((len(joint), len(joint)))
        for i, unit in enumerate(self.units):
            chosen = 0 if unit.depends_on is None else joint[:, unit.depends_on, None]
            matrix *= unit.matrices[chosen, joint[:, i, None], joint[:, i]]
        return matrix

    def _step(self, states: Integers, chances: Floats) -> tuple[Integers, Floats]:
        """The states and their chances one interval later, before any replacement."""
        joint = len(self._transitions)
        ages, rows = np.unique(states // joint, return_inverse=True)
        if len(ages) * joint * len(self.units) > MAX_TRANSITIONS:
            raise TooManyStatesError
        table = np.zeros((len(ages), joint))
        table[rows, states % joint] = chances
        # Kept apart from the chances, which can underflow, so that the worst state is never missed.
        present = np.zeros_like(table)
        present[rows, states % joint] = 1
        row, condition = np.nonzero(present @ (self._transitions > 0))
        older = np.ravel_multi_index((1,) * len(self.units), self._digits[: len(self.units)])
        return (ages[row] + older) * joint + condition, (table @ self._transitions)[row, condition]

    def _calculate_reliability(self, length: float, states: Integers, check: Callable[[], None]) -> None:
        """Work out the reliability from each of these states for which it is not yet known."""
        known, values = self._known.get(length, (np.arange(0), np.zeros(0)))
        if not known.size and math.prod(self._digits) <= _FEW_STATES:
            states = np.arange(math.prod(self._digits))
        new = np.setdiff1d(states, known)
        found = [values]
        for start in range(0, len(new), _FEW_STATES):
            check()
            ages, conditions = self._decode(new[start : start + _FEW_STATES])
            found.append(
                panel.true_reliability(
                    length,
                    ages * self.times.interval,
                    conditions * self._weight,
                    shape=self._shape,
                    scale=self._scale,
                    load=self.load,
                    exponent=self.exponent,
                    need=self.need,
                )
            )
        known, order = np.unique(np.append(known, new), return_index=True)
        self._known[length] = known, np.concatenate(found)[order]

    def _reliability(self, length: float, states: Integers) -> Floats:
        known, values = self._known[length]
        return values[np.searchsorted(known, states)]
