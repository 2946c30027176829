"""Array helpers that the models share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def series_parallel_down(down: ArrayLike, subsystem: ArrayLike) -> Floats:
    """The chance that a series of parallel subsystems is down: 1 − Π_subsystems (1 − Π_members down).

    `down` has independent members along its last axis, and `subsystem` labels each. Small chances keep their digits.
    """
    chances, labels = floats(down), np.asarray(subsystem)
    each = np.stack([chances[..., labels == label].prod(axis=-1) for label in np.unique(labels)], axis=-1)
    with np.errstate(divide="ignore"):
        return floats(0.0 - np.expm1(np.log1p(-each).sum(axis=-1)))
