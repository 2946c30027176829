"""The tables that ship with ramsim: the papers' inputs, and what they print."""

import csv
from importlib import resources
from importlib.resources.abc import Traversable

import numpy as np

from analysis.exact.published.arrays import Floats

Row = dict[str, str]


def inputs(name: str) -> list[Row]:
    """A paper's input table, which the planners' problems share."""
    return _read(resources.files("scenarios") / "problems" / f"{name}.csv")


def printed(name: str) -> list[Row]:
    """A table of a paper's results."""
    return _read(resources.files("analysis.papers") / "data" / f"{name}.csv")


def column(rows: list[Row], name: str) -> Floats:
    """A column of numbers. An empty cell, such as the repair rate of a unit that is never repaired, is 0."""
    return np.array([float(row[name] or 0) for row in rows])


def _read(file: Traversable) -> list[Row]:
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
