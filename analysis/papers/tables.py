"""The tables that ship with ramsim: the papers' inputs, and what they print."""

import csv
from importlib import resources

import numpy as np

from analysis.exact.published.arrays import Floats

Row = dict[str, str]


def inputs(name: str) -> list[Row]:
    """A paper's input table, which the planners' problems share."""
    return _read("scenarios", "problems", name)


def printed(name: str) -> list[Row]:
    """A table of a paper's results."""
    return _read("analysis.papers", "data", name)


def column(rows: list[Row], name: str) -> Floats:
    """A column of numbers. An empty cell, such as the repair rate of a unit that is never repaired, is 0."""
    return np.array([float(row[name] or 0) for row in rows])


def _read(package: str, folder: str, name: str) -> list[Row]:
    return list(csv.DictReader((resources.files(package) / folder / f"{name}.csv").read_text("utf-8").splitlines()))
