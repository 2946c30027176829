"""A placement problem's file, and its tables as arrays."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from analysis.exact.published.arrays import Floats
from analysis.exact.published.placement import bathtub_bottom, cumulative_hazard
from analysis.plan.placement.model import CLEARANCE, Group, Model
from analysis.plan.problems import Mistake, Problem, Row, Table
from sim.model.errors import shown, unknown
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import (
    AMOUNT,
    POSITIVE,
    POSITIVE_RATE,
    POSITIVE_TIME,
    SHARE,
    Amount,
    Flag,
    MaybeName,
    MaybeReal,
    Name,
    Numeric,
    PositiveTime,
    Real,
    Share,
)

LIFE_KEYS = ("a", "b", "c", "d")
_MAX_RENEWALS = 1e6
_TOLERANCE = Numeric("a number from 1e-6 to 0.5", low=1e-6, high=0.5)


class Life(SchemaModel):
    """The cumulative hazard (a·t)^b + (c·t)^d."""

    a: Annotated[MaybeReal, POSITIVE_RATE] = optional(None, "The rate of the first term.")
    b: Annotated[MaybeReal, POSITIVE] = optional(None, "Its shape.")
    c: Annotated[MaybeReal, POSITIVE_RATE] = optional(None, "The rate of the second term.")
    d: Annotated[MaybeReal, POSITIVE] = optional(None, "Its shape.")


class Option(Row, Life):
    """A part in a slot that it fits."""

    part: Name
    subsystem: MaybeName = None
    slot: Name
    install_cost: Amount = optional(0.0, "Paid once.")
    pm_cost: Amount = Field(description="Of each renewal.")
    repair_cost: Amount = Field(description="Of each minimal repair.")

    @property
    def place(self) -> str:
        return self.slot if self.subsystem is None else f"{self.subsystem}.{self.slot}"


class Limits(SchemaModel):
    """The cost and reliability that a design must meet."""

    cost: Annotated[MaybeReal, AMOUNT] = optional(None, "The most that the design may cost.")
    reliability: Annotated[MaybeReal, SHARE] = optional(None, "The least reliability over one period.")


class Periods(SchemaModel):
    """The range of the time between renewals."""

    min: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "By default a thousandth of the life span.")
    max: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "By default just over the life span: no renewal.")


class PlacementProblem(Problem):
    """The keys of a `placement` problem."""

    options: Table[Option] = Field(description="A row for each part in each slot that it fits.")
    life: Life = optional(Life(), "The life of the rows that give none of their own.")
    life_span: PositiveTime = Field(description="The time for which the system is used.")
    layout: Any = optional(None, "Nested series and parallel lists of slots; by default subsystems in series.")
    period: Periods = optional(Periods(), "The range of the time between renewals.")
    limits: Limits = optional(Limits(), "What a design must meet.")
    weight: Share = optional(0.5, "1 minimises cost alone, and 0 unreliability alone.")
    formula: Literal["exact", "paper"] = optional("exact", "The expected cost over the life span, or the paper's.")
    front: Flag = optional(False, "Whether to find the whole front of cost and reliability.")
    tolerance: Annotated[Real, _TOLERANCE] = optional(1e-4, "The gap at which the search ends.")
    front_tolerance: Annotated[Real, _TOLERANCE] = optional(0.01, "How close the front comes to every design.")

    @property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(row.part for row in self.options))

    @property
    def places(self) -> list[str]:
        return list(dict.fromkeys(row.place for row in self.options))

    @property
    def period_range(self) -> tuple[float, float]:
        high = self.period.max or max(self.life_span * (1 + CLEARANCE), self.period.min or 0)
        return self.period.min or min(self.life_span / 1000, high), high

    def life_of(self, row: Option) -> dict[str, float]:
        return {key: getattr(row, key) or getattr(self.life, key) for key in LIFE_KEYS}

    def group(self) -> Group:
        places = {place: i for i, place in enumerate(self.places)}
        if self.layout is not None:
            return Group(True, (_read_layout(self.layout, places),))
        subsystems: dict[str, dict[int, None]] = {}
        for row in self.options:
            subsystems.setdefault(row.subsystem or row.slot, {})[places[row.place]] = None
        return Group(True, tuple(Group(False, tuple(slots)) for slots in subsystems.values()))

    def model(self) -> Model:
        lives = [self.life_of(row) for row in self.options]
        # Where a part does not fit, any life will do: it costs too much to be chosen.
        a, b, c, d = (self._table([life[key] for life in lives], lives[0][key]) for key in LIFE_KEYS)
        return Model(
            self.group(),
            self._table([row.install_cost for row in self.options], np.inf),
            self._table([row.pm_cost for row in self.options], 0),
            self._table([row.repair_cost for row in self.options], 0),
            (a, b, c, d),
            self.life_span,
            bathtub_bottom(a, b, c, d) if self.formula == "paper" else None,
        )

    def _table(self, values: list[float], elsewhere: float) -> Floats:
        parts, places = ({name: i for i, name in enumerate(names)} for names in (self.parts, self.places))
        table = np.full((len(parts), len(places)), float(elsewhere))
        table[[parts[row.part] for row in self.options], [places[row.place] for row in self.options]] = values
        return table

    def _problems(self) -> Iterator[Mistake]:
        low, high = self.period_range
        if low > high:
            yield Mistake(("period", "min"), f"expected at most the max, {shown(high)}, got {shown(low)}")
        if self.life_span / low > _MAX_RENEWALS:
            yield Mistake(("period",), f"a period of {shown(low)} makes more than {_MAX_RENEWALS:,.0f} renewals")
        yield from self._row_problems()
        yield from self._layout_problems()
        fits = sparse.csr_array(self._table([1.0] * len(self.options), 0))
        if unfilled := int((maximum_bipartite_matching(fits, perm_type="row") < 0).sum()):
            slots = len(self.places)
            yield Mistake(("options",), f"the parts can fill only {slots - unfilled} of the {slots} slots at once")

    def _row_problems(self) -> Iterator[Mistake]:
        seen: set[tuple[str, str]] = set()
        named: dict[str, tuple[str | None, str]] = {}
        lives: set[tuple[float, ...]] = set()
        for i, row in enumerate(self.options):
            if (row.subsystem is None) != (self.options[0].subsystem is None):
                yield Mistake(("options", i, "subsystem"), "expected a subsystem in every row, or in none")
            if named.setdefault(row.place, (row.subsystem, row.slot)) != (row.subsystem, row.slot):
                yield Mistake(("options", i, "slot"), f"two different slots are both called {row.place!r}")
            if (row.part, row.place) in seen:
                yield Mistake(("options", i, "part"), f"part {row.part!r} has a second row for slot {row.place!r}")
            seen.add((row.part, row.place))
            life = self.life_of(row)
            if tuple(life.values()) not in lives and (message := self._life_problem(life)):
                yield Mistake(("options", i), message)
            lives.add(tuple(life.values()))

    def _life_problem(self, life: dict[str, float]) -> str | None:
        if missing := [key for key, value in life.items() if value is None]:
            return f"this row's life lacks {', '.join(missing)}; add it to the row, or under the key life"
        with np.errstate(all="ignore"):
            if not cumulative_hazard(max(self.life_span, self.period_range[1]), **life) < 1e100:
                return "this row's cumulative hazard is too large to calculate with"
            if self.formula != "paper":
                return None
            if not life["b"] > 1 > life["d"]:
                return "the paper's formula needs a bathtub, with b above 1 and d below 1; or write formula: exact"
            bottom = float(bathtub_bottom(**life))
        if 0 < bottom < self.life_span:
            return None
        return f"expected a life_span beyond the bottom of the bathtub, {bottom:.6g}, or formula: exact"

    def _layout_problems(self) -> Iterator[Mistake]:
        try:
            slots = self.group().slots
        except ValueError as error:
            yield Mistake(("layout",), str(error))
            return
        for i, place in enumerate(self.places):
            if (count := slots.count(i)) != 1:
                yield Mistake(("layout",), f"expected slot {place!r} once, got it {count} times")


def _read_layout(block: object, places: dict[str, int]) -> Group | int:
    if isinstance(block, float):
        raise ValueError(f"expected a slot's name, got the number {shown(block)}; put it in quotes")
    if isinstance(block, str | int):
        if str(block) not in places:
            raise ValueError(unknown("slot", str(block), places))
        return places[str(block)]
    if isinstance(block, dict) and len(block) == 1:
        ((kind, members),) = block.items()
        if kind in ("series", "parallel") and isinstance(members, list) and members:
            return Group(kind == "series", tuple(_read_layout(member, places) for member in members))
    raise ValueError(f"expected a slot, {{series: [...]}} or {{parallel: [...]}}, got {shown(block)}")
