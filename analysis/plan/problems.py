"""What every kind of problem is built from.

    class Action(Row):
        part: Name
        cost: Amount

    class ScheduleProblem(Problem):
        budget: Amount
        actions: Table[Action]

Checks that involve several keys go in `_problems`, and yield a `Mistake`. One whose path is ("actions", 3, "cost") is
reported at that cell, even if the table came from a file of its own.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from sim.model.errors import Problem as Mistake
from sim.model.errors import shown
from sim.model.scenario import FORMAT, FormatVersion, ParameterValues
from sim.model.schema_model import FrozenDict, SchemaModel, optional, plain
from sim.model.values import Items, MaybeText
from sim.notices import Notice

__all__ = ["Mistake", "Problem", "Row", "Table"]


class Row(SchemaModel):
    """A row of a table, whose fields are its columns. An empty cell is a key left out."""

    rest: ClassVar[str | None] = None  # a `Named` field that gathers all other columns; without one they are refused

    @model_validator(mode="before")
    @classmethod
    def _gather_rest(cls, data: object) -> object:
        if cls.rest is None or not isinstance(data, dict):
            return data
        own = {key: value for key, value in data.items() if key in cls.model_fields and key != cls.rest}
        return {**own, cls.rest: {key: value for key, value in data.items() if key not in own and value is not None}}


def _as_rows(value: object) -> object:
    if isinstance(value, str) or not isinstance(value, Sequence) or not value:
        raise ValueError(f"expected the name of a CSV or xlsx file, or a list of one or more rows, got {shown(value)}")
    return value


R = TypeVar("R", bound=Row)
Table = Annotated[Items[R], BeforeValidator(_as_rows)]


def row_class(annotation: object) -> type[Row] | None:
    """The class of a table's rows, or None if the annotation is not a table's."""
    if isinstance(annotation, type) and issubclass(annotation, Row):
        return annotation
    return next(filter(None, map(row_class, get_args(annotation))), None)


class Problem(SchemaModel):
    """The keys that every problem file has. Tables stand at the top level."""

    format: Annotated[int, FormatVersion()] = optional(FORMAT, "The version of the file format.")
    plan: str = Field(description="The kind of problem.")
    name: MaybeText = optional(None, "The title of the results.")
    description: MaybeText = optional(None, "What the problem is about.")
    time_unit: Literal["s", "min", "h", "d", "wk", "mo", "y"] = optional("h", "The unit of plain times and rates.")
    currency: MaybeText = optional(None, "A label for costs, such as EUR.")
    parameters: Annotated[Mapping[str, float], ParameterValues()] = optional(FrozenDict(), "Named values.")

    _source: dict[str, Any] = PrivateAttr(init=False)
    _warnings: tuple[Notice, ...] = PrivateAttr(())

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What was chosen or left out in reading its tables."""
        return self._warnings

    def to_dict(self) -> dict[str, Any]:
        """Self-contained JSON data, with expressions as written and tables inline."""
        data: dict[str, Any] = plain(self._source)
        return data

    def scenario_header(self) -> dict[str, Any]:
        """The keys that the answer's scenario takes over."""
        keys = {"format": FORMAT, "name": self.name, "time_unit": self.time_unit, "currency": self.currency}
        return {key: value for key, value in keys.items() if value is not None}
