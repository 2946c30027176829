"""The standard normal distribution, accurate far into both tails."""

from __future__ import annotations

import math

from sim.sampling.inlining import inlined

_HALF_LOG_TWO_PI = 0.9189385332046728
_ROOT_HALF = 0.7071067811865476


def normal_cumulative_hazard(z: float) -> float:
    """−log(1 − Φ(z))."""
    if z < 0.0:
        return -math.log1p(-0.5 * math.erfc(-z * _ROOT_HALF))
    if z < 35.0:
        return -math.log(0.5 * math.erfc(z * _ROOT_HALF))
    w = 1.0 / (z * z)  # erfc underflows soon after here; Mills' series takes over
    series = w * (-1.0 + w * (3.0 + w * (-15.0 + w * 105.0)))
    return 0.5 * z * z + _HALF_LOG_TWO_PI + math.log(z) - math.log1p(series)


def normal_hazard(z: float) -> float:
    """φ(z) / (1 − Φ(z))."""
    return math.exp(normal_cumulative_hazard(z) - 0.5 * z * z - _HALF_LOG_TWO_PI)


def normal_at_hazard(level: float) -> float:
    """The z with −log(1 − Φ(z)) = level, for a level above 0."""
    if level < 2.0:
        return normal_quantile(-math.expm1(-level))
    if level < 700.0:
        return -normal_quantile(math.exp(-level))
    z = math.sqrt(2.0 * level)
    for _ in range(5):
        z -= (normal_cumulative_hazard(z) - level) / (z + 1.0 / z)
    return z


def normal_quantile(p: float) -> float:
    """Φ⁻¹(p) to about 1e-16, by the rational approximations of Wichura (1988), algorithm AS 241."""
    q = p - 0.5
    if abs(q) <= 0.425:
        return q * _ratio(_CENTRE_TOP, _CENTRE_BOTTOM, 0.180625 - q * q)
    r = math.sqrt(-math.log(min(p, 1.0 - p)))
    z = _ratio(_NEAR_TOP, _NEAR_BOTTOM, r - 1.6) if r <= 5.0 else _ratio(_FAR_TOP, _FAR_BOTTOM, r - 5.0)
    return math.copysign(z, q)


@inlined
def _ratio(top: tuple[float, ...], bottom: tuple[float, ...], x: float) -> float:
    return polynomial(top, x) / polynomial(bottom, x)


@inlined
def polynomial(c: tuple[float, ...], x: float) -> float:
    """A polynomial of degree 7, in Estrin's order: the halves do not wait for each other, as Horner's steps would."""
    square = x * x
    low = (c[0] + c[1] * x) + square * (c[2] + c[3] * x)
    high = (c[4] + c[5] * x) + square * (c[6] + c[7] * x)
    return low + square * square * high


_CENTRE_TOP = (
    3.3871328727963665,
    133.14166789178438,
    1971.5909503065513,
    13731.69376550946,
    45921.95393154987,
    67265.7709270087,
    33430.57558358813,
    2509.0809287301227,
)
_CENTRE_BOTTOM = (
    1.0,
    42.31333070160091,
    687.1870074920579,
    5394.196021424751,
    21213.794301586597,
    39307.89580009271,
    28729.085735721943,
    5226.495278852854,
)
_NEAR_TOP = (
    1.4234371107496835,
    4.630337846156546,
    5.769497221460691,
    3.6478483247632045,
    1.2704582524523684,
    0.2417807251774506,
    0.022723844989269184,
    0.0007745450142783414,
)
_NEAR_BOTTOM = (
    1.0,
    2.053191626637759,
    1.6763848301838038,
    0.6897673349851,
    0.14810397642748008,
    0.015198666563616457,
    0.0005475938084995345,
    1.0507500716444169e-09,
)
_FAR_TOP = (
    6.657904643501103,
    5.463784911164114,
    1.7848265399172913,
    0.29656057182850487,
    0.026532189526576124,
    0.0012426609473880784,
    2.7115555687434876e-05,
    2.0103343992922881e-07,
)
_FAR_BOTTOM = (
    1.0,
    0.599832206555888,
    0.1369298809227358,
    0.014875361290850615,
    0.0007868691311456133,
    1.8463183175100548e-05,
    1.421511758316446e-07,
    2.0442631033899397e-15,
)
