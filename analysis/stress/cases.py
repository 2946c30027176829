"""The cases of a stress test, and the axes along which they lie."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from sim import Scenario
from sim.model.errors import ScenarioError
from sim.model.plant import Plant
from sim.model.studies import Limits

STATED = "as stated"


@dataclass(frozen=True)
class Case:
    """One scenario with some values changed, and the limits that it must then keep.

    Attributes:
        scenario: has the parameters that a Python policy reads. A standard stress changes only `plant`.
        parameters: the values that were changed.
        owner: the name of its scenario, once it has been measured.
    """

    label: str
    scenario: Scenario
    plant: Plant
    limits: Mapping[str, Limits]
    parameters: Mapping[str, float] = field(default_factory=dict)
    owner: str = ""


@dataclass(frozen=True)
class Axis:
    """A range of one quantity, and the case at each value in it: None where that makes no valid scenario."""

    name: str
    stated: float
    low: float
    high: float
    whole: bool
    case: Callable[[float], Case | None]


def stated_case(scenario: Scenario) -> Case:
    return Case(STATED, scenario, scenario.plant, scenario.stress.require if scenario.stress else {})


def case_at(scenario: Scenario, values: Mapping[str, float]) -> Case | None:
    """The case with these values of parameters. None for values that make no valid scenario."""
    try:
        case = stated_case(scenario.with_parameters(**values))
    except ScenarioError:
        return None
    label = ", ".join(f"{name} = {float(f'{value:.5g}'):.12g}" for name, value in values.items())
    return replace(case, label=label, parameters=dict(values))


def must_be_whole(scenario: Scenario, name: str) -> bool:
    try:
        scenario.with_parameters(**{name: scenario.parameters[name] + 0.001})
    except ScenarioError as error:
        return any("whole number" in problem.message for problem in error.problems)
    return False


def parameter_axis(scenario: Scenario, name: str, low: float, high: float) -> Axis:
    """From `low` to `high`, or as much of that as the scenario accepts."""
    stated, whole = scenario.parameters[name], must_be_whole(scenario, name)

    def case(value: float) -> Case | None:
        return case_at(scenario, {name: round(value) if whole else value})

    ends = [furthest(lambda value: case(value) is not None, stated, end) for end in (low, high)]
    low, high = map(round, ends) if whole else ends
    return Axis(name, stated, low, high, whole, case)


def furthest(accepted: Callable[[float], bool], start: float, end: float) -> float:
    """The accepted value nearest to `end`, coming from an accepted `start`."""
    if accepted(end):
        return end
    for _ in range(24):
        middle = (start + end) / 2
        start, end = (middle, end) if accepted(middle) else (start, middle)
    return start
