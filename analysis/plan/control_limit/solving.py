"""The cost is a step function of the limit, so the best limit is found by evaluating every step."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from analysis.plan.clock import SearchClock, check_time
from analysis.plan.control_limit.problem import ControlLimitProblem
from analysis.plan.control_limit.recursion import SubsystemOutcome, TooManyStatesError
from analysis.plan.solution import Design, Infeasible, Point, Solution, rounded_down
from sim import Notice, RamsimError, Scenario, load

_SAME = 1e-11  # hazards that differ only by rounding make one step


class Outcome(NamedTuple):
    """What is expected of the whole system under one limit."""

    cost: float
    reliability: float  # the least over the intervals, each averaged over the states at its start
    worst_state_reliability: float
    replacements: float
    repairs: float
    stops: float


class Step(NamedTuple):
    """The limits above `low` and up to `high`, which all replace the same units."""

    low: float
    high: float
    outcome: Outcome

    @property
    def limit(self) -> float:
        return _round_limit(self.low, self.high)


def _round_limit(low: float, high: float) -> float:
    """A number of few digits, well inside a step."""
    high = min(high, 3 * low) if low else high
    middle = (low + high) / 2
    rounded = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next(number for number in rounded if abs(number - middle) <= 0.4 * (high - low))


class _System:
    """Subsystems in series. They are independent, and share only the cost of a stop."""

    def __init__(self, problem: ControlLimitProblem) -> None:
        self.problem = problem
        self.subsystems = [subsystem.arrays(problem.times) for subsystem in problem.subsystems.values()]
        self.deadline = math.inf
        self._outcomes: dict[tuple[int, int], SubsystemOutcome] = {}

    def ranges(self) -> list[tuple[float, float]]:
        hazards = np.unique(np.concatenate([subsystem.hazards for subsystem in self.subsystems]))
        edges = [0.0, *hazards.tolist(), math.inf]
        return [(low, high) for low, high in itertools.pairwise(edges) if high > low * (1 + _SAME)]

    def outcome(self, limit: float) -> Outcome:
        parts = [self._subsystem_outcome(i, limit) for i in range(len(self.subsystems))]
        stops = float((1 - np.prod([1 - part.stops for part in parts], axis=0)).sum())
        return Outcome(
            sum(part.cost for part in parts) + self.problem.stop_cost * stops,
            float(np.prod([part.reliability for part in parts], axis=0).min()),
            float(np.prod([part.worst_reliability for part in parts], axis=0).min()),
            sum(part.replacements for part in parts),
            sum(part.repairs for part in parts),
            stops,
        )

    def _subsystem_outcome(self, index: int, limit: float) -> SubsystemOutcome:
        subsystem = self.subsystems[index]
        key = index, int(np.searchsorted(subsystem.hazards, limit))
        if key not in self._outcomes:
            self._outcomes[key] = subsystem.outcome(limit, lambda: check_time(self.deadline))
        return self._outcomes[key]


def floored(problem: ControlLimitProblem, outcome: Outcome) -> float:
    """The reliability to which the floor applies."""
    return outcome.reliability if problem.floor_applies_to == "average" else outcome.worst_state_reliability


def solve(problem: ControlLimitProblem, max_seconds: float | None) -> Solution:
    clock = SearchClock(max_seconds or math.inf)
    try:
        system = _System(problem)
        stated = system.outcome(problem.limit) if problem.limit else None
        steps = _evaluate(system, clock)
    except TooManyStatesError:
        raise RamsimError(
            "a subsystem has too many combinations of ages and conditions for the exact recursion; use fewer units, "
            "conditions or inspections, or search a scenario with ramsim optimize"
        ) from None
    finished = clock.stopped_by == "finished"
    allowed = [step for step in steps if floored(problem, step.outcome) >= problem.reliability_floor]
    best = min(allowed, key=lambda step: step.outcome.cost, default=None)
    if problem.limit and stated:
        if floored(problem, stated) < problem.reliability_floor:
            _refuse_stated(problem, stated, best)
        limit, outcome, figures = problem.limit, stated, {}
        if best:
            figures = {"best_limit": best.limit, "best_cost": best.outcome.cost}
    elif best:
        limit, outcome, figures = best.limit, best.outcome, _ends(best)
    else:
        _refuse(problem, steps, finished)
    bound = best.outcome.cost if best and finished else sum(s.least_cost() for s in system.subsystems)
    return Solution(
        objective=outcome.cost,
        cost=outcome.cost,
        design={"limit": limit, "steps": [_row(problem, step) for step in steps]},
        figures={**_reliabilities(outcome), **figures},
        objective_name="expected cost",
        maximize=False,
        bound=bound,
        scenario=scenario_of(problem, {"limit": limit}),
        formula={
            "cost": outcome.cost,
            "tasks": outcome.replacements,
            "unit_failures": outcome.repairs,
            "planned_stops": outcome.stops,
        },
        front=tuple(_front(problem, steps)) if problem.front else (),
        method="exact recursion at every limit",
        stopped_by=clock.stopped_by,
        warnings=tuple(_warnings(problem, outcome)),
    )


def _evaluate(system: _System, clock: SearchClock) -> list[Step]:
    """Every step, in order of limit. They are visited from coarse to fine, so a search cut short has seen the range."""
    ranges = system.ranges()
    steps: list[Step] = []
    with clock.stoppable(lambda: bool(steps)):
        for i in sorted(range(len(ranges)), key=lambda i: f"{i:032b}"[::-1]):
            steps.append(Step(*ranges[i], system.outcome(_round_limit(*ranges[i]))))
            system.deadline = clock.deadline  # the first step is always finished
    return _merged(sorted(steps))


def _merged(steps: list[Step]) -> list[Step]:
    """A hazard that no unit can reach parts two steps that are really one."""
    merged = steps[:1]
    for step in steps[1:]:
        if step.outcome == merged[-1].outcome and step.low <= merged[-1].high * (1 + 10 * _SAME):
            merged[-1] = merged[-1]._replace(high=step.high)
        else:
            merged.append(step)
    return merged


def _ends(step: Step) -> dict[str, float]:
    return {"limits_above": step.low, **({"limits_up_to": step.high} if step.high < math.inf else {})}


def _row(problem: ControlLimitProblem, step: Step) -> dict[str, float]:
    meets = floored(problem, step.outcome) >= problem.reliability_floor
    ends = {"above": step.low, "up_to": step.high}
    return {**ends, "cost": step.outcome.cost, **_reliabilities(step.outcome), "meets_floor": meets}


def _reliabilities(outcome: Outcome) -> dict[str, float]:
    return {"reliability": outcome.reliability, "worst_state_reliability": outcome.worst_state_reliability}


def _front(problem: ControlLimitProblem, steps: list[Step]) -> list[Point]:
    """The allowed limits that no other beats in both cost and reliability."""
    points, reached = [], -math.inf
    for step in sorted(steps, key=lambda step: (step.outcome.cost, -floored(problem, step.outcome))):
        cost, reliability = step.outcome.cost, floored(problem, step.outcome)
        if reliability > reached and reliability >= problem.reliability_floor:
            figures = {"limit": step.limit, **_reliabilities(step.outcome)}
            points.append(Point(objective=cost, cost=cost, design={"limit": step.limit}, figures=figures))
            reached = reliability
    return points


def _refuse(problem: ControlLimitProblem, steps: list[Step], proven: bool) -> NoReturn:
    step = max(steps, key=lambda step: (floored(problem, step.outcome), -step.outcome.cost))
    opening = "no limit meets" if proven else "the search ended before any limit met"
    reached = rounded_down(floored(problem, step.outcome))
    raise Infeasible(
        f"{opening} the reliability_floor of {problem.reliability_floor:.12g}: lower it to {reached}, which a "
        f"limit of {step.limit:g} reaches at a cost of {step.outcome.cost:.6g}, or inspect more often"
    )


def _refuse_stated(problem: ControlLimitProblem, outcome: Outcome, best: Step | None) -> NoReturn:
    other = f", or take the limit {best.limit:g}, which costs {best.outcome.cost:.9g}" if best else ""
    raise Infeasible(
        f"the limit {problem.limit:g} costs {outcome.cost:.9g}, but misses the reliability_floor of "
        f"{problem.reliability_floor:.12g}: lower that to {rounded_down(floored(problem, outcome))}{other}"
    )


def _warnings(problem: ControlLimitProblem, outcome: Outcome) -> Iterator[Notice]:
    floor = problem.reliability_floor
    if outcome.worst_state_reliability < floor:
        yield Notice(
            "worst_state_below_floor",
            f"The floor of {floor:.12g} holds for each interval on average. From the worst state the reliability is "
            f"{outcome.worst_state_reliability:.6g}; to rule that out, write floor_applies_to: worst_state.",
        )
    if not outcome.replacements:
        yield Notice("no_maintenance", "No unit ever reaches this limit, so none is replaced.")


def scenario_of(problem: ControlLimitProblem, design: Design) -> Scenario:
    """The plant under the design's limit, which is its parameter `limit`."""
    units = {name: unit for subsystem in problem.subsystems.values() for name, unit in subsystem.units.items()}
    blocks = [
        {"load_sharing": {"of": list(s.units), "k": s.need, "load": s.load, "exponent": s.exponent}}
        for s in problem.subsystems.values()
    ]
    data = {
        **problem.scenario_header(),
        "horizon": problem.horizon,
        "parameters": {"limit": design["limit"]},
        "components": {
            name: {
                "life": {"weibull": {"shape": unit.shape, "scale": unit.scale}},
                "repair": {"restores": "minimal", "cost": unit.repair_cost},
                **({"condition": unit.condition} if unit.condition else {}),
            }
            for name, unit in units.items()
        },
        "system": {"series": blocks} if len(blocks) > 1 else blocks[0],
        "maintenance": [
            {
                "units": [name],
                "every": problem.interval,
                "if_hazard_above": "$limit",
                "do": {"cost": unit.replacement_cost},
            }
            for name, unit in units.items()
        ],
        "costs": {"planned_stop": problem.stop_cost},
    }
    return load(data)
