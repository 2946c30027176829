"""Convolutions and renewal equations on a lattice."""

import numpy as np
from scipy import fft, linalg

from analysis.exact.distributions import Floats, TimeDistribution


def convolve(a: Floats, b: Floats) -> Floats:
    """The first len(a) terms of the convolution."""
    size = fft.next_fast_len(len(a) + len(b), real=True)
    return np.asarray(fft.irfft(fft.rfft(a, size) * fft.rfft(b, size), size)[: len(a)])


def renew(source: Floats, cycle: Floats) -> Floats:
    """Solves x = source + cycle ∗ x, by Newton's iteration for the power series 1/(1 − cycle)."""
    divisor = -cycle
    divisor[0] += 1
    inverse = np.array([1 / divisor[0]])
    while len(inverse) < len(source):
        excess = convolve(divisor[: 2 * len(inverse)], inverse)[len(inverse) :]
        inverse = np.append(inverse, -convolve(excess, inverse))
    return convolve(source, inverse)


def later_failures(life: TimeDistribution, lattice: Floats, keep: float) -> Floats:
    """Expected failures after the first, by each time, when instant repairs keep a share of the added age.

    A repair at s leaves the age q·s, so M(t) = F(t) + ∫ F(t − s | q·s) dM(s) (Kijima and Sumita, 1986).
    """
    step, first = float(lattice[1]), np.diff(life.cdf(lattice))
    if keep == 0:
        shifts = life.shifts(step, len(first))
        return np.append(0.0, np.cumsum(renew(convolve(first, shifts), shifts)))
    middles = lattice[:-1] + step / 2
    next_failure = np.diff(life.cdf(lattice[:, None] - middles, keep * middles), axis=0)
    later = linalg.solve_triangular(np.eye(len(first)) - next_failure, next_failure @ first, lower=True)
    return np.append(0.0, np.cumsum(later))
