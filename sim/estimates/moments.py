"""Central moments of columns of numbers, which merge without loss of digits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Pairs:
    """The quantities whose ratios are wanted: x is the numerator, y the denominator."""

    x: Positions
    y: Positions


@dataclass(frozen=True)
class Moments:
    """Sums over histories of powers of the deviations from the mean: for each quantity, and for each pair."""

    count: int
    mean: Floats
    largest: Floats  # value
    squares: Floats
    cubes: Floats
    xy: Floats
    xxy: Floats
    xyy: Floats

    @classmethod
    def of(cls, values: Floats, pairs: Pairs) -> Moments:
        """The moments of `values`, shaped (quantities, histories). Overwrites `values`."""
        count = values.shape[1]
        mean, largest = values.min(axis=1), values.max(axis=1)
        varies = largest != mean
        # Constant quantities keep their exact value, and cost nothing further.
        deviations = values[varies]
        mean[varies] = centre = deviations.sum(axis=1) / count
        deviations -= centre[:, None]
        squares, cubes = np.zeros((2, len(mean)))
        squared = np.multiply(deviations, deviations, out=values[: len(deviations)])
        squares[varies], cubes[varies] = squared.sum(axis=1), _dot(squared, deviations)

        both = varies[pairs.x] & varies[pairs.y]
        row = np.cumsum(varies) - 1
        x, y = deviations[row[pairs.x[both]]], deviations[row[pairs.y[both]]]
        xy, xxy, xyy = np.zeros((3, len(both)))
        product = np.multiply(x, y)
        xy[both], xxy[both], xyy[both] = product.sum(axis=1), _dot(product, x), _dot(product, y)
        return cls(count, mean, largest, squares, cubes, xy, xxy, xyy)

    def merged(self, other: Moments, pairs: Pairs) -> Moments:
        """The moments of both sets of histories: each set's sums are moved to the common mean, then added."""
        count = self.count + other.count
        gap = other.mean - self.mean
        mean = self.mean + gap * (other.count / count)
        ours = self._about(gap * (-other.count / count), pairs)
        theirs = other._about(gap * (self.count / count), pairs)
        largest = np.maximum(self.largest, other.largest)
        return Moments(count, mean, largest, *(a + b for a, b in zip(ours, theirs, strict=True)))

    def _about(self, shift: Floats, pairs: Pairs) -> tuple[Floats, ...]:
        """The sums after `shift` is added to every deviation, by the binomial theorem."""
        squares = self.squares + self.count * shift * shift
        x, y = shift[pairs.x], shift[pairs.y]
        return (
            squares,
            self.cubes + shift * (2 * self.squares + squares),
            self.xy + self.count * x * y,
            self.xxy + 2 * x * self.xy + y * squares[pairs.x],
            self.xyy + 2 * y * self.xy + x * squares[pairs.y],
        )


def _dot(a: Floats, b: Floats) -> Floats:
    """Row by row. Not through BLAS, whose order of summing depends on its threads."""
    sums: Floats = np.einsum("ij,ij->i", a, b)
    return sums
