"""A scenario's own search (`optimize`) and uncertainty (`stress`)."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from sim.model.distributions import DISTRIBUTION, Distribution
from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import FrozenDict, SchemaModel, optional
from sim.model.values import QUANTITY, Converted, Flag, MaybeReal, MaybeReals, Named, Naming, Reader, Real, list_of


class Limits(SchemaModel):
    """The range that a metric must stay in.

    Attributes:
        min: The lowest value allowed.
        max: The highest value allowed.

    Example:
        >>> require = {"availability": ramsim.Limits(min=0.99)}
    """

    min: Annotated[MaybeReal, QUANTITY] = optional(None)
    max: Annotated[MaybeReal, QUANTITY] = optional(None)

    def _problems(self) -> Iterator[Problem]:
        if self.min is None and self.max is None:
            yield Problem((), "expected min, max or both, got neither")
        elif self.min is not None and self.max is not None and self.max < self.min:
            yield Problem(("max",), f"expected at least min ({shown(self.min)}), got {shown(self.max)}")


class Vary(Limits):
    """The values that a search may give a parameter: `min` to `max`, or `choices`.

    Attributes:
        min: The lowest value allowed.
        max: The highest value allowed.
        integer: Whole numbers only.
        choices: The values to choose from.

    Example:
        >>> vary = {"spares": ramsim.Vary(min=0, max=6, integer=True)}
    """

    integer: Flag = optional(False)
    choices: Annotated[MaybeReals, list_of(Annotated[Real, QUANTITY])] = optional(None)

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
    """Reads a name or a list of names."""

    def read(self, value: Any, scope: Scope | None) -> tuple[str, ...]:
        return tuple(Naming().read(name, scope) for name in (value if isinstance(value, list | tuple) else [value]))

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "array"], "items": {"type": "string"}}


_Objectives = Annotated[Converted[tuple[str, ...], str | Sequence[str]], _OneOrMoreNames()]


class Optimize(SchemaModel):
    """A search over parameters. More than one objective asks for a Pareto front.

    Attributes:
        vary: The parameters to search over.
        minimize: A metric, or a list of them, to make small.
        maximize: A metric, or a list of them, to make large.
        subject_to: Limits on metrics.

    Example:
        >>> search = ramsim.Optimize(vary={"interval": ramsim.Vary(min=100, max=900)}, minimize="cost_rate")
    """

    vary: Named[Vary]
    minimize: _Objectives = optional(())
    maximize: _Objectives = optional(())
    subject_to: Named[Limits] = optional(FrozenDict())

    def _problems(self) -> Iterator[Problem]:
        objectives = self.minimize + self.maximize
        if not self.vary:
            yield Problem(("vary",), "expected at least one parameter, got {}")
        if not objectives:
            yield Problem((), "expected minimize or maximize, got neither")
        if len(set(objectives)) < len(objectives):
            yield Problem((), f"expected each objective once, got {shown(objectives)}")


class Stress(SchemaModel):
    """The uncertain parameters of a scenario, and the requirements that must hold all the same.

    Attributes:
        uncertain: A distribution for each uncertain parameter.
        require: Limits on metrics.

    Example:
        >>> stress = ramsim.Stress(uncertain={"mttr": ramsim.Uniform(low=4, high=12)})
    """

    uncertain: Named[Annotated[Distribution, DISTRIBUTION]] = optional(FrozenDict())
    require: Named[Limits] = optional(FrozenDict())
