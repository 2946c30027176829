"""The answer for units with exponential lives and heavy-tailed repairs, on which `exact` does not converge.

With a failure rate λ, and S(s) the Laplace transform of the repair time's survival function, the chance of being down
has the transform λS / (s·(1 + λS)). It is inverted by Abate and Whitt's Euler method.
"""

import numpy as np
from scipy.special import comb, ndtr

RELATIVE_ERROR = 1e-6  # the inversion's own is about exp(−_DAMPING)

_DAMPING, _TERMS, _AVERAGED = 18.4, 20, 11


def _quadrature(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gauss and Legendre's points and weights, twelve between each two edges."""
    points, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


def _survival(distribution: dict, time: np.ndarray) -> np.ndarray:
    match distribution:
        case {"lognormal": {"mu": mu, "sigma": sigma}}:
            return ndtr((mu - np.log(time)) / sigma)
        case {"weibull": {"shape": shape, "scale": scale}}:
            return np.exp(-((time / scale) ** shape))
    raise ValueError(f"no survival function for {distribution}")


def _chance_down(rate: float, repair: dict, time: np.ndarray) -> np.ndarray:
    shares, weights = _quadrature(np.concatenate([[0], np.geomspace(1e-18, 0.04, 56)[:-1], np.arange(0.04, 4, 0.04)]))
    terms = np.arange(_TERMS + _AVERAGED + 1)
    s_times_t = _DAMPING / 2 + 1j * np.pi * terms
    kernel = weights[:, None] * np.exp(-np.outer(shares, s_times_t))
    load = rate * time[:, None] * (_survival(repair, np.outer(time, shares)) @ kernel)
    series = (load / (s_times_t * (1 + load))).real * (-1.0) ** terms
    sums = np.cumsum(series, axis=1) - series[:, :1] / 2
    return np.exp(_DAMPING / 2) * sums[:, _TERMS:] @ comb(_AVERAGED, np.arange(_AVERAGED + 1)) / 2**_AVERAGED


def metrics(horizon: float, count: int, life: float, repair: dict, trips: tuple[float, float] | None) -> dict:
    """The metrics of `count` units in parallel, in series with a line whose mean life and repair time are `trips`."""
    time, weights = _quadrature(horizon * np.concatenate([[0], np.geomspace(1e-12, 1, 25)]))
    time, weights = np.append(time, horizon), np.append(weights, 0)
    down = _chance_down(1 / life, repair, time)
    trip_rate, repair_rate = (1 / trips[0], 1 / trips[1]) if trips else (0, 1)
    tripped = -np.expm1(-(trip_rate + repair_rate) * time) * trip_rate / (trip_rate + repair_rate)
    system_down = tripped + (1 - tripped) * down**count
    rate = trip_rate * (1 - system_down) + (1 - tripped) * count * (1 - down) * down ** (count - 1) / life
    downtime, failures = float(weights @ system_down), float(weights @ rate)
    return {
        "unavailability": downtime / horizon,
        "end_availability": 1 - float(system_down[-1]),
        "failures": failures,
        "mtbf": (horizon - downtime) / failures,
        "mean_outage": downtime / failures,
    }
