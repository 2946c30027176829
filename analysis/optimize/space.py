"""The values that a search may try, and their places in the unit cube where the algorithms work."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sim.estimates.moments import Floats
from sim.model.errors import Problem, ScenarioError
from sim.model.studies import Vary

Point = tuple[float, ...]  # a value for each varied parameter

_EDGE = 0.03  # this share at each end of an axis stands for the bound itself, so that a search can land on it
_DIGITS = 4  # of a continuous value, so that what is printed is what was tried
_WIDE = 10  # a range whose ends differ by this factor is searched on a logarithmic scale


class Axis:
    """The values of one parameter, and their places from 0 to 1."""

    def __init__(self, name: str, vary: Vary) -> None:
        self.choices = sorted({_plain(choice) for choice in vary.choices or ()})
        self.integer = vary.integer
        ends = self.choices or [end for end in (vary.min, vary.max) if end is not None]
        self.low: float = math.ceil(ends[0]) if self.integer else ends[0]
        self.high: float = math.floor(ends[-1]) if self.integer else ends[-1]
        if self.low == self.high:
            self.choices = [_plain(self.low)]
        self.size = len(self.choices) or (self.high - self.low + 1 if self.integer else math.inf)
        self.logarithmic = self.size == math.inf and 0 < _WIDE * self.low <= self.high
        width = self.high / self.low if self.logarithmic else float(self.high) - float(self.low)
        if width == math.inf and not self.choices:
            text = f"the range from {self.low:g} to {self.high:g} is too wide to calculate with; narrow it"
            raise ScenarioError([Problem(("optimize", "vary", name), text)])

    def values(self) -> Iterable[float]:
        return self.choices or range(int(self.low), int(self.high) + 1)

    def holds(self, value: float) -> bool:
        if self.choices:
            return value in self.choices
        return self.low <= value <= self.high and (not self.integer or value == int(value))

    def value_at(self, place: float) -> float:
        if self.size < math.inf:
            index = int(min(max(place * self.size, 0), self.size - 1))
            return self.choices[index] if self.choices else int(self.low) + index
        share = (place - _EDGE) / (1 - 2 * _EDGE)
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        width = self.high - self.low
        value = self.low * (self.high / self.low) ** share if self.logarithmic else self.low + share * width
        scale = min(value, width) if self.logarithmic else width
        return float(min(max(round(value, _DIGITS - 1 - math.floor(math.log10(scale))), self.low), self.high))

    def place_of(self, value: float) -> float:
        if self.size < math.inf:
            return ((self.choices.index(value) if self.choices else value - self.low) + 0.5) / self.size
        if self.logarithmic:
            return _EDGE + (1 - 2 * _EDGE) * math.log(value / self.low) / math.log(self.high / self.low)
        return _EDGE + (1 - 2 * _EDGE) * (value - self.low) / (self.high - self.low)


class Space:
    """All the points that a search may try."""

    def __init__(self, vary: Mapping[str, Vary]) -> None:
        self.names = tuple(vary)
        self.axes = tuple(map(Axis, vary, vary.values()))
        self.size = math.prod(float(axis.size) for axis in self.axes)

    def named(self, point: Point) -> dict[str, float]:
        return dict(zip(self.names, point, strict=True))

    def holds(self, point: Point) -> bool:
        return all(axis.holds(value) for axis, value in zip(self.axes, point, strict=True))

    def points(self) -> list[Point]:
        return list(itertools.product(*(axis.values() for axis in self.axes)))

    def point_at(self, place: Floats) -> Point:
        return tuple(axis.value_at(float(at)) for axis, at in zip(self.axes, place, strict=True))

    def place_of(self, point: Point) -> Floats:
        return np.array([axis.place_of(value) for axis, value in zip(self.axes, point, strict=True)])

    def neighbours(self, point: Point, step: float) -> Iterator[Point]:
        """A step each way along each axis; on a discrete axis, at least to the next value."""
        for i, axis in enumerate(self.axes):
            for direction in (-1, 1):
                value = axis.value_at(axis.place_of(point[i]) + direction * max(step, 1 / axis.size))
                if value != point[i]:
                    yield (*point[:i], value, *point[i + 1 :])

    def bounds_reached(self, point: Point) -> dict[str, str]:
        """The end, "min" or "max", of each range that the point lies on. A list of choices has no bounds."""
        return {
            name: "min" if value == axis.low else "max"
            for name, axis, value in zip(self.names, self.axes, point, strict=True)
            if not axis.choices and value in (axis.low, axis.high)
        }


def values_text(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in parameters.items())


def _plain(value: float) -> float:
    return int(value) if value == int(value) and abs(value) < 2**53 else value
