"""Uncertain parameters: groups that are independent of one another, each a map from uniforms to values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from analysis.stress.cases import Case, case_at, furthest, must_be_whole
from sim import Notice, RamsimError, Scenario
from sim.estimates.moments import Floats
from sim.model.distributions import Distribution
from sim.model.errors import ScenarioError, unknown
from sim.sampling.distributions import numeric_form, quantile

_EDGE = 1e-9  # keeps the quantiles of unbounded distributions finite
_SHARE_WORTH_A_WARNING = 1e-3


class Doubt(Protocol):
    """A group of uncertain parameters that are drawn together, and so may depend on one another.

    Any object with these two members can be given to `stress` in `doubts`.

    Attributes:
        parameters: the names of the scenario's parameters.

    Example:
        >>> class Kits:
        ...     parameters = ("kits",)
        ...
        ...     def values(self, uniforms):
        ...         return 1 + 3 * uniforms
        >>> ramsim.stress("pump_station", doubts=[Kits()], draws=64, effort=0.001, seed=1).doubts
        ('kits',)
    """

    @property
    def parameters(self) -> tuple[str, ...]: ...

    def values(self, uniforms: Floats) -> Floats:
        """Return the values for these independent `uniforms`. Both are shaped (draws, parameters)."""


@dataclass(frozen=True)
class UncertainParameter:
    """One parameter, from the part of its distribution between two shares."""

    name: str
    distribution: Distribution
    shares: tuple[float, float] = (_EDGE, 1 - _EDGE)

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.name,)

    def values(self, uniforms: Floats) -> Floats:
        numeric, (low, high) = numeric_form(self.distribution), self.shares
        return np.array([[quantile(numeric, float(low + share * (high - low)))] for share in uniforms[:, 0]])


def name_of(group: Doubt) -> str:
    return " & ".join(group.parameters)


def draw(scenario: Scenario, groups: Sequence[Doubt], uniforms: Floats) -> Iterator[Case | None]:
    """A case for each row of uniforms, which has a column for each parameter of each group in turn."""
    names = [name for group in groups for name in group.parameters]
    whole = {name for name in names if must_be_whole(scenario, name)}
    inside = np.clip(uniforms, _EDGE, 1 - _EDGE)
    values = np.hstack([group.values(inside[:, at]) for group, at in zip(groups, columns_of(groups), strict=True)])
    for row in values.tolist():
        yield case_at(scenario, {name: round(x) if name in whole else x for name, x in zip(names, row, strict=True)})


def columns_of(groups: Sequence[Doubt]) -> list[slice]:
    ends = np.cumsum([len(group.parameters) for group in groups]).tolist()
    return [slice(end - len(group.parameters), end) for group, end in zip(groups, ends, strict=True)]


def uncertain_groups(scenarios: dict[str, Scenario], given: Sequence[Doubt], warnings: list[Notice]) -> list[Doubt]:
    """The groups that all scenarios face. Those `given` take the place of the files' for the same parameters."""
    taken = [name for group in given for name in group.parameters]
    if len(set(taken)) < len(taken):
        raise RamsimError(f"doubts: expected each parameter in one group only, got {', '.join(taken)}")
    written: dict[str, Distribution] = {}
    for scenario in scenarios.values():
        for name, distribution in (scenario.stress.uncertain if scenario.stress else {}).items():
            if name not in taken and numeric_form(written.setdefault(name, distribution)) != numeric_form(distribution):
                raise RamsimError(f"stress.uncertain.{name} differs between the scenarios; all must face the same")
    for name in [*written, *taken]:
        for label, scenario in scenarios.items():
            if name not in scenario.parameters:
                raise RamsimError(f"{label}: the doubts name an {unknown('parameter', name, scenario.parameters)}")
        if len({scenario.parameters[name] for scenario in scenarios.values()}) > 1:
            text = f"The scenarios state different values of {name}, but over the doubts all draw the same."
            warnings.append(Notice("stated_values_differ", text))
        if any(must_be_whole(scenario, name) for scenario in scenarios.values()):
            text = f"{name} must be whole, so its draws are rounded to the nearest whole number."
            warnings.append(Notice("draws_rounded", text))
    return [*(_valid_part(UncertainParameter(*each), scenarios, warnings) for each in written.items()), *given]


def _valid_part(group: UncertainParameter, scenarios: dict[str, Scenario], warnings: list[Notice]) -> Doubt:
    """Cuts off tails that make no valid scenario, such as a probability above 1."""

    def accepted(share: float) -> bool:
        return all(next(draw(scenario, [group], np.array([[share]]))) for scenario in scenarios.values())

    name, median = group.name, float(group.values(np.array([[0.5]]))[0, 0])
    for scenario in scenarios.values():
        try:
            scenario.with_parameters(**{name: round(median) if must_be_whole(scenario, name) else median})
        except ScenarioError as error:
            refusal = f"its median, {median:.6g}, makes no valid scenario: {error.problems[0]}"
            raise RamsimError(f"stress.uncertain.{name}: {refusal}") from None
    low, high = (furthest(accepted, 0.5, share) for share in group.shares)
    if (cut := 1 - (high - low)) > _SHARE_WORTH_A_WARNING:
        least, most = group.values(np.array([[low], [high]]))[:, 0]
        text = f"{cut:.1%} of the distribution of {name} makes no valid scenario. It is drawn from the rest"
        warnings.append(Notice("distribution_cut", f"{text}, {least:.4g} to {most:.4g}."))
    return replace(group, shares=(low, high))
