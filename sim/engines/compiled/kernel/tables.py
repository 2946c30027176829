"""A distribution's functions as tables of polynomials, which cost a fraction of their logarithms and iterations.

Each doubling of the argument has 16 cells, so the leading bits of a number name its cell. A cell holds the polynomial
of degree 7 through the function's values at 8 Chebyshev points. Where that misses by a relative 1e-13, and outside the
table, the function itself is used.
"""

import math
from dataclasses import dataclass
from typing import Annotated

from sim.engines.compiled.backend.memory_layout import Embedded
from sim.engines.compiled.backend.primitives import bits_of, float_of, version_of
from sim.sampling.distributions import (
    EXPONENTIAL,
    NumericDistribution,
    age_at_hazard,
    cumulative_hazard,
    hazard,
    quantile,
)
from sim.sampling.inlining import inlined
from sim.sampling.normal import polynomial

LOWER_QUANTILE, UPPER_QUANTILE, AGE_AT_HAZARD, CUMULATIVE_HAZARD, HAZARD = range(5)  # Table.function
CELL_SHIFT, TERMS = 48, 8  # the bits of a number below its cell's; the coefficients in a cell

_TOLERANCE = 1e-13
_ONE = 0x3FF0000000000000  # the bits of 1.0
_HALF_WIDTH = 1 / 32  # of a cell, in units of the power of 2 below it
_NODES = tuple(-_HALF_WIDTH * math.cos(math.pi * node / (TERMS - 1)) for node in range(TERMS))
_CHECKS = (-0.78 * _HALF_WIDTH, 0.0, 0.78 * _HALF_WIDTH)  # between nodes, where the error is largest


@dataclass(eq=False, slots=True, frozen=True)
class Table:
    """One function over a run of cells. A cell that is not accurate holds NaN."""

    function: int
    first_cell: int
    coefficients: list[float]


@dataclass(eq=False, slots=True, frozen=True, kw_only=True)
class TabulatedDistribution(NumericDistribution):
    """A distribution with a table, perhaps empty, for each of its functions."""

    tables: Annotated[list[Table], 5]
    exact: Embedded[NumericDistribution]


@version_of(quantile, TabulatedDistribution)
@inlined
def _quantile(dist: TabulatedDistribution, uniform: float) -> float:
    value = _look_up(dist.tables[int(uniform > 0.5)], min(uniform, 1.0 - uniform))
    return _exact_quantile(dist.exact, uniform) if math.isnan(value) else value


def _exact_quantile(dist: NumericDistribution, uniform: float) -> float:
    return quantile(dist, uniform)


@version_of(age_at_hazard, TabulatedDistribution)
@inlined
def _age_at_hazard(dist: TabulatedDistribution, level: float) -> float:
    return level * dist.b if dist.kind == EXPONENTIAL else _value(dist, AGE_AT_HAZARD, level)


@version_of(cumulative_hazard, TabulatedDistribution)
@inlined
def _cumulative_hazard(dist: TabulatedDistribution, age: float) -> float:
    return age * dist.a if dist.kind == EXPONENTIAL else _value(dist, CUMULATIVE_HAZARD, age)


@version_of(hazard, TabulatedDistribution)
@inlined
def _hazard(dist: TabulatedDistribution, age: float) -> float:
    return dist.a if dist.kind == EXPONENTIAL else _value(dist, HAZARD, age)


@inlined
def _value(dist: TabulatedDistribution, function: int, x: float) -> float:
    value = _look_up(dist.tables[function], x)
    return _exact(dist.exact, function, x) if math.isnan(value) else value


def _exact(dist: NumericDistribution, function: int, x: float) -> float:
    if function == CUMULATIVE_HAZARD:
        return cumulative_hazard(dist, x)
    if function == HAZARD:
        return hazard(dist, x)
    if function == AGE_AT_HAZARD:
        return age_at_hazard(dist, x)
    return age_at_hazard(dist, -math.log1p(-x) if function == LOWER_QUANTILE else -math.log(x))


@inlined
def _look_up(table: Table, x: float) -> float:
    bits = bits_of(x)
    start = TERMS * ((bits >> CELL_SHIFT) - table.first_cell)
    if not 0 <= start < len(table.coefficients):
        return math.nan
    from_middle = float_of(bits & ((1 << CELL_SHIFT) - 1) | _ONE) - (1.0 + _HALF_WIDTH)
    return _in_cell(table.coefficients, start, from_middle)


@inlined
def _in_cell(c: list[float], i: int, x: float) -> float:
    return polynomial((c[i], c[i + 1], c[i + 2], c[i + 3], c[i + 4], c[i + 5], c[i + 6], c[i + 7]), x)


def fill_table(table: Table, dist: NumericDistribution) -> int:
    """Work out every cell, and return how many are accurate."""
    accurate = 0
    for start in range(0, len(table.coefficients), TERMS):
        _interpolate(dist, table, start)
        if _is_accurate(dist, table, start):
            accurate += 1
        else:
            table.coefficients[start] = math.nan
    return accurate


def _exact_in_cell(dist: NumericDistribution, table: Table, start: int, from_middle: float) -> float:
    cell = table.first_cell + start // TERMS
    low, power_of_two = float_of(cell << CELL_SHIFT), float_of(cell >> 4 << 52)
    return _exact(dist, table.function, low + power_of_two * (_HALF_WIDTH + from_middle))


def _interpolate(dist: NumericDistribution, table: Table, start: int) -> None:
    """Find a cell's polynomial by Newton's divided differences, and multiply it out (Björck and Pereyra, 1970)."""
    c = table.coefficients
    for node in range(TERMS):
        c[start + node] = _exact_in_cell(dist, table, start, _NODES[node])
    for order in range(1, TERMS):
        for node in range(TERMS - 1, order - 1, -1):
            c[start + node] = (c[start + node] - c[start + node - 1]) / (_NODES[node] - _NODES[node - order])
    for order in range(TERMS - 2, -1, -1):
        for node in range(order, TERMS - 1):
            c[start + node] -= _NODES[order] * c[start + node + 1]


def _is_accurate(dist: NumericDistribution, table: Table, start: int) -> bool:
    for x in _CHECKS:
        value = _in_cell(table.coefficients, start, x)
        if not abs(value - _exact_in_cell(dist, table, start, x)) < _TOLERANCE * value:
            return False
    return True
