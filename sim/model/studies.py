"""A scenario's own search (`optimize`) and doubts (`stress`)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from sim.model.distributions import DISTRIBUTION, Distribution
from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import FrozenDict, SchemaModel, optional
from sim.model.values import QUANTITY, Converted, Flag, MaybeReal, MaybeReals, Named, Naming, Reader, Real, list_of


class Limits(SchemaModel):
    """The range that a metric must stay in."""

    min: Annotated[MaybeReal, QUANTITY] = optional(None, "The lowest value allowed.")
    max: Annotated[MaybeReal, QUANTITY] = optional(None, "The highest value allowed.")

    def _problems(self) -> Iterator[Problem]:
        if self.min is None and self.max is None:
            yield Problem((), "expected min, max or both, got neither")
        elif self.min is not None and self.max is not None and self.max < self.min:
            yield Problem(("max",), f"expected at least min ({shown(self.min)}), got {shown(self.max)}")


class Vary(Limits):
    """The values that a search may give a parameter: `min` to `max`, or `choices`."""

    integer: Flag = optional(False, "Whole numbers only.")
    choices: Annotated[MaybeReals, list_of(Annotated[Real, QUANTITY])] = optional(None, "The values to choose from.")

    def _problems(self) -> Iterator[Problem]:
        if self.choices is not None:
            if not self.choices:
                yield Problem(("choices",), "expected at least one value, got []")
            if self.min is not None or self.max is not None or self.integer:
                yield Problem(("choices",), "cannot stand beside min, max or integer")
        elif self.min is None or self.max is None:
            yield Problem((), f"expected min and max, or choices, got {shown(self._given())}")
        elif self.integer and self.min <= self.max < math.ceil(self.min):
            yield Problem((), f"no whole number lies from {shown(self.min)} to {shown(self.max)}")
        else:
            yield from super()._problems()


class _OneOrMoreNames(Reader):
    def read(self, value: Any, scope: Scope | None) -> tuple[str, ...]:
        return tuple(Naming().read(name, scope) for name in (value if isinstance(value, list | tuple) else [value]))

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "array"], "items": {"type": "string"}}


_Objectives = Annotated[Converted[tuple[str, ...], str | Sequence[str]], _OneOrMoreNames()]


class Optimize(SchemaModel):
    """A search over parameters. More than one objective asks for a Pareto front."""

    vary: Named[Vary] = Field(description="The parameters to search over.")
    minimize: _Objectives = optional((), "A metric, or a list of them, to make small.")
    maximize: _Objectives = optional((), "A metric, or a list of them, to make large.")
    subject_to: Named[Limits] = optional(FrozenDict(), "Limits on metrics.")

    def _problems(self) -> Iterator[Problem]:
        objectives = self.minimize + self.maximize
        if not self.vary:
            yield Problem(("vary",), "expected at least one parameter, got {}")
        if not objectives:
            yield Problem((), "expected minimize or maximize, got neither")
        if len(set(objectives)) < len(objectives):
            yield Problem((), f"expected each objective once, got {shown(objectives)}")


class Stress(SchemaModel):
    """What is in doubt, and what must hold all the same."""

    uncertain: Named[Annotated[Distribution, DISTRIBUTION]] = optional(
        FrozenDict(), "A distribution for each parameter in doubt."
    )
    require: Named[Limits] = optional(FrozenDict(), "Limits on metrics.")


def studied_parameters(optimize: Optimize | None, stress: Stress | None) -> Mapping[tuple[str, str], Sequence[str]]:
    """The parameters that the two sections name, by the path to them."""
    return {
        ("optimize", "vary"): list(optimize.vary) if optimize else [],
        ("stress", "uncertain"): list(stress.uncertain) if stress else [],
    }
