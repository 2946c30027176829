"""The gamma distribution with scale 1, in logarithms so that neither tail underflows.

`log_gamma` is log Γ(shape). P and Q = 1 − P are the regularised incomplete gamma functions.
"""

from __future__ import annotations

import math

from sim.sampling.normal import normal_at_hazard

_LOG_TWO = 0.6931471805599453


def gamma_cumulative_hazard(shape: float, log_gamma: float, x: float) -> float:
    """−log Q(shape, x), for x above 0."""
    return -_log_tail(shape, x, shape * math.log(x) - x - log_gamma, True)


def gamma_hazard(shape: float, log_gamma: float, x: float) -> float:
    """x^(shape − 1)·e^(−x) / (Γ(shape)·Q(shape, x)), for x above 0."""
    log_weight = shape * math.log(x) - x - log_gamma
    return math.exp(log_weight - _log_tail(shape, x, log_weight, True)) / x


def gamma_at_hazard(shape: float, log_gamma: float, level: float) -> float:
    """The x with −log Q(shape, x) = level: Halley's method in log x, on the logarithm of the smaller tail."""
    upper = level > _LOG_TWO
    wanted = -level if upper else math.log(-math.expm1(-level))
    log_x = _first_guess(shape, log_gamma, level)
    if log_x < -40.0:  # the guess's own error is of the order of x
        return math.exp(log_x)
    for _ in range(100):
        x = math.exp(log_x)
        log_weight = shape * log_x - x - log_gamma
        log_tail = _log_tail(shape, x, log_weight, upper)
        slope = math.exp(log_weight - log_tail) * (-1.0 if upper else 1.0)
        newton = (log_tail - wanted) / slope
        bend = 0.5 * newton * (shape - x - slope)
        log_x -= max(-1.0, min(1.0, newton / (1.0 - max(-0.5, min(0.5, bend)))))
        if abs(newton) < 1e-5 and abs(bend) < 1e-5:
            break
    return math.exp(log_x)


def _first_guess(shape: float, log_gamma: float, level: float) -> float:
    """log x by Wilson and Hilferty's cube root, or by P ≈ x^shape / Γ(shape + 1), which is a lower bound."""
    least = (math.log(-math.expm1(-level)) + log_gamma + math.log(shape)) / shape
    root = 1.0 - 1.0 / (9.0 * shape) + normal_at_hazard(level) / (3.0 * math.sqrt(shape))
    if root <= 0.0 or least < -40.0:
        return least
    return max(least, math.log(shape * root * root * root))


def _log_tail(shape: float, x: float, log_weight: float, upper: bool) -> float:
    """log Q if `upper`, else log P. `log_weight` is log(x^shape·e^(−x) / Γ(shape))."""
    lower_converges = x < shape + 6.0
    direct = log_weight + math.log(_lower_series(shape, x) if lower_converges else _upper_fraction(shape, x))
    if lower_converges != upper:
        return direct
    return math.log1p(-math.exp(direct))


def _lower_series(shape: float, x: float) -> float:
    """Σ x^n / (shape·(shape + 1)···(shape + n))."""
    term = total = 1.0 / shape
    while term > 1e-17 * total:
        shape += 1.0
        term *= x / shape
        total += term
    return total


def _upper_fraction(shape: float, x: float) -> float:
    """Legendre's continued fraction 1/(x + 1 − shape − 1·(1 − shape)/(x + 3 − shape − ...)), by Steed's method."""
    denominator = x + 1.0 - shape
    ratio = change = total = 1.0 / denominator
    n = 0.0
    while abs(change) > 1e-17 * total:
        n += 1.0
        denominator += 2.0
        ratio = 1.0 / (denominator + n * (shape - n) * ratio)
        change *= denominator * ratio - 1.0
        total += change
    return total
