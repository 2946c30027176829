"""One row of an equipment list as a failure mode: its life, its repair, and whether it is hidden."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from sim.io.tables import Cell
from sim.model.errors import KeyPath, ScenarioError, shown
from sim.model.parameters import Scope

AGREEMENT = 0.02  # between two columns that state one mean life, which leaves room for rounding

_JOB_FIELDS = ("cost", "crew", "spare", "priority")
_LIFE_FIELDS = ("scale", "mtbf", "rate")


@dataclass(frozen=True)
class Row:
    """One row of an equipment list."""

    values: Mapping[str, Any]  # by field, those that are filled in
    cells: Mapping[str, Cell]
    scope: Scope

    def refuse(self, field: str, message: str) -> NoReturn:
        raise ScenarioError([self.cells[field].problem(message)])

    def mode(self) -> dict[str, Any]:
        keys = {"life": self._life(), "repair": self._repair(), "hidden": self.values.get("hidden")}
        return {key: value for key, value in keys.items() if value}

    def places(self) -> dict[KeyPath, Cell]:
        """The cell behind each key of the mode."""
        source = next(field for field in _LIFE_FIELDS if field in self.values)
        fields: dict[KeyPath, str] = {
            ("life",): source,
            ("life", "weibull", "shape"): "shape",
            ("repair",): "mttr",
            ("repair", "time", "lognormal", "sd"): "spread",
            **{("repair", field): field for field in _JOB_FIELDS},
        }
        return {path: self.cells[field] for path, field in fields.items() if field in self.cells}

    def number(self, field: str) -> float | None:
        """A field's number, in the scenario's time unit; None if it is empty or depends on parameters."""
        value = self.values.get(field)
        if not isinstance(value, str):
            return value
        try:
            return None if "$" in value else self.scope.evaluate(value).value
        except ValueError as error:
            self.refuse(field, f"cannot read {shown(self.cells[field].text)}: {error}")

    def _life(self) -> dict[str, Any]:
        values = self.values
        given = [field for field in _LIFE_FIELDS if field in values]
        if not given:
            empty = next(field for field in ("mtbf", "rate", "scale") if field in self.cells)
            self.refuse(empty, "expected an MTBF, a failure rate, or a Weibull shape and scale, got nothing")
        if "scale" in values and "shape" not in values:
            self.refuse("shape" if "shape" in self.cells else "scale", "a Weibull scale needs a shape")
        for other in given[1:]:
            self._require_agreement(given[0], other)
        if "shape" in values:
            scale = values["scale"] if "scale" in values else self._scale_from(given[0])
            return {"weibull": {"shape": values["shape"], "scale": scale}}
        return {"exponential": {"mean": values["mtbf"]} if "mtbf" in values else {"rate": values["rate"]}}

    def _scale_from(self, field: str) -> float | str:
        """The Weibull scale for a mean: scale = mean / Γ(1 + 1/shape)."""
        value, ratio = self.values[field], self._mean_per_scale()
        if self.number(field) is not None:
            return self._mean(field) / ratio
        return f"({value}) / {ratio!r}" if field == "mtbf" else f"1 / ({value}) / {ratio!r}"

    def _mean_per_scale(self) -> float:
        shape = self.number("shape")
        if shape is None:
            self.refuse("shape", "a shape that is a $parameter needs a scale, and no MTBF or failure rate beside it")
        if shape < 0.01:
            self.refuse("shape", f"expected a shape of 0.01 or more, got {shown(shape)}")
        return math.gamma(1 + 1 / shape)

    def _mean(self, field: str) -> float:
        number = self.number(field)
        if number is None:
            self.refuse(field, "a $parameter must be the only statement of the life in its row; empty the others")
        if number <= 0:
            self.refuse(field, f"expected a number above 0, got {shown(self.cells[field].text)}")
        return 1 / number if field == "rate" else number * self._mean_per_scale() if field == "scale" else number

    def _require_agreement(self, field: str, other: str) -> None:
        mean, second, unit = self._mean(field), self._mean(other), self.scope.time_unit
        if not math.isclose(mean, second, rel_tol=AGREEMENT):
            first = f"{self.cells[field].column!r} gives {mean:.6g} {unit}"
            self.refuse(other, f"gives a mean life of {second:.6g} {unit}, but {first}; empty one of them")

    def _repair(self) -> dict[str, Any] | None:
        values = self.values
        if "mttr" not in values:
            for field in ("spread", *_JOB_FIELDS):
                if field in values:
                    self.refuse(field, "belongs to a repair, but the row has no MTTR; give one, or 0 for no time")
            return None
        if self.number("spread") == 0 or (self.number("mttr") == 0 and "spread" not in values):
            time = values["mttr"]
        elif "spread" in values:
            time = {"lognormal": {"mean": values["mttr"], "sd": values["spread"]}}
        else:
            time = {"exponential": {"mean": values["mttr"]}}
        return {"time": time} | {field: values[field] for field in _JOB_FIELDS if field in values}
