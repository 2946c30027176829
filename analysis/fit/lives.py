"""The lives of units that fail once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.fit.likelihood import Array


@dataclass(frozen=True, eq=False)
class Lives:
    """Censored and truncated life data.

    `count` units, watched from the age `entry`, failed between the ages `lower` and `upper`.

    The two are equal where the age at failure is known, and `upper` is infinite for units still running.
    """

    lower: Array
    upper: Array
    entry: Array
    count: Array

    @classmethod
    def of(cls, lower: ArrayLike, upper: ArrayLike, entry: ArrayLike = 0, count: ArrayLike = 1) -> Lives:
        """Equal rows are merged."""
        rows = np.column_stack(np.broadcast_arrays(lower, upper, entry, count)).astype(float)
        rows = rows[rows[:, 3] > 0]
        distinct, places = np.unique(rows[:, :3], axis=0, return_inverse=True)
        lowers, uppers, entries = distinct.T.copy()
        return cls(lowers, uppers, entries, np.bincount(places.ravel(), rows[:, 3]).astype(float))

    @cached_property
    def failed(self) -> np.typing.NDArray[np.bool_]:
        return np.isfinite(self.upper)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def has_intervals(self) -> bool:
        return bool(np.any(self.failed & (self.lower < self.upper)))

    @cached_property
    def ages(self) -> Array:
        """The age at which each left observation, taking the middle of an interval."""
        return np.where(self.failed, (self.lower + self.upper) / 2, self.lower)

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max())

    def exposure(self, clock: Callable[[Array], Array] = lambda age: age) -> float:
        """The time under observation, as `clock` counts it."""
        return float(self.count @ (clock(self.ages) - clock(self.entry)))
