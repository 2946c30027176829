"""The keys of a redundancy problem."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from analysis.plan.problems import Mistake, Problem, Row, Table
from sim.io.tables import heading_key
from sim.model import values
from sim.model.errors import shown, unknown
from sim.model.parameters import Scope
from sim.model.schema_model import FrozenDict, SchemaModel, optional
from sim.model.values import Flag, MaybeReal, Name, Named, Numeric, Positive, PositiveCount, Share

Growth = Literal["linear", "squared", "connected"]

_MOST_UNITS = 1000
_Reliability = Annotated[MaybeReal, Numeric("a number above 0 and at most 1", positive=True, high=1)]
_FailureRate = Annotated[MaybeReal, Numeric("a rate from 1e-20 to 1e20", low=1e-20, high=1e20, dimensions=(0, -1))]
_RepairRate = Annotated[MaybeReal, Numeric("a rate from 0 to 1e20", low=0, high=1e20, dimensions=(0, -1))]
_Factor = Annotated[MaybeReal, values.AMOUNT]
_Power = Annotated[MaybeReal, Numeric("a number from -10 to 10", low=-10, high=10)]
_PAIRS = (
    ("failure_rate_min", "failure_rate_max"),
    ("repair_rate_min", "repair_rate_max"),
    ("alpha", "beta"),
    ("a", "p"),
    ("b", "q"),
)


class _AmountOrNote(values.Reader):
    """A cell of the user's own column, which has to be an amount only if the column has a limit."""

    def read(self, value: Any, scope: Scope | None) -> Any:
        try:
            return values.AMOUNT.read(value, scope)
        except ValueError:
            return str(value)

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"]}


class TypeRow(Row):
    """A type of unit on offer for one subsystem."""

    rest: ClassVar[str | None] = "columns"

    subsystem: Name
    type: Name
    reliability: _Reliability = optional(None, "The chance that a unit lasts the mission.")
    failure_rate: _FailureRate = optional(None, "A fixed failure rate.")
    failure_rate_min: _FailureRate = optional(None, "The lowest failure rate to choose from.")
    failure_rate_max: _FailureRate = optional(None, "The highest failure rate to choose from.")
    repair_rate: _RepairRate = optional(None, "A fixed repair rate.")
    repair_rate_min: _FailureRate = optional(None, "The lowest repair rate to choose from.")
    repair_rate_max: _FailureRate = optional(None, "The highest repair rate to choose from.")
    cost: _Factor = optional(None, "The price of a unit, whatever its rates.")
    alpha: _Factor = optional(None, "n units cost a further alpha · (1/λ)^beta · (n + e^(n/s)).")
    beta: _Power = optional(None, "See alpha.")
    a: _Factor = optional(None, "Each unit costs a further a · λ^p.")
    p: _Power = optional(None, "See a.")
    b: _Factor = optional(None, "Each unit costs a further b · μ^q.")
    q: _Power = optional(None, "See b.")
    columns: Named[Annotated[float | str, _AmountOrNote()]] = optional(FrozenDict(), "Any other columns.")

    def bounds(self, rate: str) -> tuple[float, float]:
        """The least and greatest "failure_rate" or "repair_rate"; zeros if the type has none."""
        fixed = getattr(self, rate) or 0.0
        return getattr(self, f"{rate}_min") or fixed, getattr(self, f"{rate}_max") or fixed

    def heading(self, column: str) -> str | None:
        return next((name for name in self.columns if heading_key(name) == heading_key(column)), None)

    @property
    def has_price(self) -> bool:
        return any(factor is not None for factor in (self.cost, self.alpha, self.a, self.b))

    def _problems(self) -> Iterator[Mistake]:
        given = {key for key, value in self.__dict__.items() if value is not None}
        for pair in _PAIRS:
            for key, other in (pair, pair[::-1]):
                if key in given and other not in given:
                    yield Mistake((key,), f"{key} needs {other} as well")
        if len(given & {"reliability", "failure_rate", "failure_rate_min"}) != 1:
            yield Mistake((), "expected exactly one of reliability, failure_rate, and failure_rate_min with its max")
        if {"repair_rate", "repair_rate_min"} <= given:
            yield Mistake(("repair_rate",), "expected a repair_rate or its bounds, not both")
        for rate in ("failure_rate", "repair_rate"):
            low, high = self.bounds(rate)
            if low > high > 0:
                yield Mistake((f"{rate}_min",), f"expected at most {rate}_max, {high:g}, got {low:g}")
        if "reliability" in given:
            for key in sorted(given & {"repair_rate", "repair_rate_min", "alpha", "a"}):
                yield Mistake((key,), f"{key} needs a failure rate in place of reliability")
        if "b" in given and not self.bounds("repair_rate")[0]:
            yield Mistake(("b",), "b prices the repair rate, but this type has none")
        if "alpha" in given and given & {"a", "b"}:
            yield Mistake(("alpha",), "expected a price by alpha and beta, or by a, p, b and q, not both")


class Units(SchemaModel):
    """How many units a subsystem may have, of all types together."""

    min: PositiveCount = optional(1, "The fewest.")
    max: PositiveCount = Field(description="The most.")

    def _problems(self) -> Iterator[Mistake]:
        if not self.min <= self.max <= _MOST_UNITS:
            yield Mistake(("max",), f"expected a number from min, {self.min}, to {_MOST_UNITS}, got {self.max}")


class RedundancyProblem(Problem):
    """Subsystems in series, each of units in parallel."""

    types: Table[TypeRow] = Field(description="The types on offer.")
    units: Units = Field(description="The number of units in each subsystem.")
    subsystems: Named[Units] = optional(FrozenDict(), "Other numbers of units for some subsystems.")
    mix: Flag = optional(True, "Whether a subsystem may have units of several types.")
    time: Annotated[MaybeReal, values.HORIZON] = optional(None, "When availability counts; needed with rates.")
    limits: Named[Annotated[float, values.AMOUNT]] = optional(
        FrozenDict(), "The most of cost, and of any other column."
    )
    min_availability: Share = optional(0.0, "The least availability.")
    growth: Named[Growth] = optional(FrozenDict(), "How a column grows with n units of a type: n, n² or n·e^(n/s).")
    connection_scale: Positive = optional(10.0, "The s of e^(n/s).")
    objective: Literal["availability", "reliability", "cost"] = optional("availability", "What to make best.")
    front: Flag = optional(False, "Whether to find the front of availability and cost as well.")
    points: Annotated[values.MaybeWhole, Numeric("a whole number from 2 to 10,000", 2, 10_000, whole=True)] = optional(
        None, "The most points on the front."
    )

    @property
    def limited_columns(self) -> list[str]:
        return [column for column in self.limits if column != "cost"]

    @property
    def is_repaired(self) -> bool:
        return any(row.bounds("repair_rate")[0] for row in self.types)

    def _problems(self) -> Iterator[Mistake]:
        yield from self._row_mistakes()
        yield from self._column_mistakes()
        names = {row.subsystem: None for row in self.types}
        for name in self.subsystems:
            if name not in names:
                yield Mistake(("subsystems", name), unknown("subsystem", name, names))
        if self.time is None and any(row.reliability is None for row in self.types):
            yield Mistake(("time",), "types with rates need the time at which availability counts, such as time: 100 h")
        if self.objective == "reliability" and self.is_repaired:
            yield Mistake(("objective",), "with repairs, the objective is availability or cost")
        most = max(units.max for units in (self.units, *self.subsystems.values()))
        if most > 100 * self.connection_scale:
            yield Mistake(("connection_scale",), f"expected at least {most / 100:g}, or e^(n/s) is beyond reason")

    def _row_mistakes(self) -> Iterator[Mistake]:
        needs_price = self.front or self.objective == "cost" or "cost" in self.limits
        any_price = any(row.has_price for row in self.types)
        if needs_price and not any_price:
            yield Mistake(("types",), "expected a column cost, since cost is limited or minimised")
        seen = set()
        for i, row in enumerate(self.types):
            if (row.subsystem, row.type) in seen:
                yield Mistake(("types", i, "type"), f"subsystem {row.subsystem} already has a type {row.type}")
            seen.add((row.subsystem, row.type))
            if any_price and not row.has_price:
                yield Mistake(("types", i, "cost"), "expected a cost, as other types have; write 0 if it is free")

    def _column_mistakes(self) -> Iterator[Mistake]:
        known = {"cost": None} | {name: None for row in self.types for name in row.columns}
        for column in self.growth:
            if column != "cost" and column not in self.limits:
                yield Mistake(("growth", column), unknown("limit", column, ["cost", *self.limited_columns]))
        for column in self.limited_columns:
            headings = [row.heading(column) for row in self.types]
            if not any(headings):
                yield Mistake(("limits", column), unknown("column", column, known))
                continue
            for i, (row, heading) in enumerate(zip(self.types, headings, strict=True)):
                cell = row.columns[heading] if heading else None
                if not isinstance(cell, float):
                    got = "nothing" if cell is None else shown(cell)
                    message = f"expected a number of 0 or more, since {column} has a limit, got {got}"
                    yield Mistake(("types", i, heading or column), message)
