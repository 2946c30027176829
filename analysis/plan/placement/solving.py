"""From a placement problem to its answer."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from analysis.plan.clock import SearchClock
from analysis.plan.placement.model import CLEARANCE, Group, Model
from analysis.plan.placement.problem import Option, PlacementProblem
from analysis.plan.placement.search import Design, Front, Goal, search
from analysis.plan.solution import Infeasible, Point, Solution
from sim import Notice, RamsimError, Scenario


class _Planner:
    """Runs the several searches that one problem needs, and shares their time and their designs."""

    def __init__(self, problem: PlacementProblem, max_seconds: float | None) -> None:
        self.problem, self.model = problem, problem.model()
        self.low, self.high = problem.period_range
        self.max_cost = math.inf if problem.limits.cost is None else problem.limits.cost
        self.max_unreliability = 1 - (problem.limits.reliability or 0)
        self.clock = SearchClock(max_seconds or math.inf)
        self.end = self.clock.deadline
        self.searches_left = 3 + problem.front
        self.found: list[Design] = []

    def goal(self, cost_weight: float, unreliability_weight: float) -> Goal:
        return Goal(cost_weight, unreliability_weight, self.max_cost, self.max_unreliability, self.problem.tolerance)

    def run(self, goal: Goal) -> float:
        """Search for a fair share of the time, starting from what is known. Returns the bound."""
        now = time.monotonic()
        self.clock.deadline = now + (self.end - now) / max(self.searches_left, 1)
        self.searches_left -= 1
        self.recall(goal)
        bound = search(self.model, goal, self.low, self.high, self.clock)
        self.clock.must_stop()  # records whether it was cut short
        self.found += [goal.best] if goal.best else []
        return bound

    def recall(self, goal: Goal) -> None:
        for design in self.found:
            goal.offer(self.model, np.array([design.parts]), np.array([design.period]))

    def refuse(self, proven: bool) -> NoReturn:
        """Say which limit stands in the way, and what it would take."""
        limits = self.problem.limits
        opening = "no design meets the limits" if proven else "the search ended before any design met the limits"
        cheapest, most_reliable = (
            replace(self.goal(1, 0), max_cost=math.inf),
            replace(self.goal(0, 1), max_unreliability=1),
        )
        self.run(cheapest)
        self.run(most_reliable)
        if not cheapest.best and not most_reliable.best:
            cheapest.max_unreliability, most_reliable.max_cost = 1, math.inf
            self.run(cheapest)
            self.run(most_reliable)
            opening += ", and each is out of reach even without the other"
        remedies = []
        if cheapest.best and limits.cost is not None:
            remedies.append(f"raise limits.cost from {limits.cost:.9g} to {cheapest.best.cost * (1 + 1e-5):.6g}")
        if most_reliable.best and limits.reliability is not None:
            reached = 1 - most_reliable.best.unreliability * 1.001
            digits = 4 - math.floor(math.log10(max(1 - reached, 1e-11)))
            remedies.append(f"lower limits.reliability from {limits.reliability:.12g} to {reached:.{digits}f}")
        raise Infeasible(f"{opening}: {(' and ' if 'each' in opening else ', or ').join(remedies)}")


def solve(problem: PlacementProblem, max_seconds: float | None) -> Solution:
    planner = _Planner(problem, max_seconds)
    cheapest, most_reliable = planner.goal(1, 0), planner.goal(0, 1)
    cost_bound = planner.run(cheapest)
    unreliability_bound = planner.run(most_reliable) if cost_bound < math.inf else math.inf
    planner.recall(cheapest)
    if not cheapest.best:
        planner.refuse(proven=math.inf in (cost_bound, unreliability_bound))
    weight = problem.weight
    goal = planner.goal(
        _scaled(weight, cheapest.value, "cost"), _scaled(1 - weight, most_reliable.value, "unreliability")
    )
    bound = goal.cost_weight * cost_bound + goal.unreliability_weight * unreliability_bound
    if 0 < weight < 1:
        bound = max(bound, planner.run(goal))
    front, front_warnings = _front(planner) if problem.front else ([], [])
    planner.found += front
    planner.recall(goal)
    assert goal.best
    best = _point(problem, goal, goal.best)
    return Solution(
        objective=best.objective,
        cost=best.cost,
        design=best.design,
        figures={**best.figures, "least_cost": cheapest.value, "best_reliability": 1 - most_reliable.value},
        objective_name="weighted sum",
        maximize=False,
        bound=min(bound, best.objective),
        scenario=scenario_of(problem, best.design),
        formula={"cost": _scenario_cost(planner.model, goal.best)},
        front=tuple(_point(problem, goal, design) for design in reversed(front)),
        method="branch and bound",
        stopped_by=planner.clock.stopped_by,
        warnings=(
            *_warnings(planner, goal.best, most_reliable, cost_bound / (cheapest.value or 1), unreliability_bound),
            *front_warnings,
        ),
    )


def _scaled(weight: float, least: float, name: str) -> float:
    if weight and not least:
        raise RamsimError(f"the weighted sum divides by the least {name}, which is 0; give {name} no weight")
    return weight and weight / least


def _front(planner: _Planner) -> tuple[list[Design], list[Notice]]:
    tolerance = planner.problem.front_tolerance
    front = Front(1, 1, planner.max_cost, planner.max_unreliability, tolerance, designs=planner.found)
    if planner.run(front) >= front.cutoff:
        return front.designs, []
    text = f"The front is not proven to come within {100 * tolerance:g}% of every design."
    return front.designs, [Notice("front_not_proven", text)]


def _rows(problem: PlacementProblem, placed: Sequence[int]) -> list[Option]:
    rows, parts = {(row.part, row.place): row for row in problem.options}, problem.parts
    return [rows[parts[part], place] for part, place in zip(placed, problem.places, strict=True)]


def _point(problem: PlacementProblem, goal: Goal, design: Design) -> Point:
    placement = [
        {"part": row.part, **({"subsystem": row.subsystem} if row.subsystem else {}), "slot": row.slot}
        for row in _rows(problem, design.parts)
    ]
    return Point(
        objective=goal.cost_weight * design.cost + goal.unreliability_weight * design.unreliability,
        cost=design.cost,
        design={"period": design.period, "placement": placement},
        figures={"period": design.period, "reliability": 1 - design.unreliability},
    )


def parts_of(problem: PlacementProblem, design: dict[str, Any]) -> list[int]:
    """The number of the part in each slot."""
    return [problem.parts.index(row["part"]) for row in design["placement"]]


def _spans(model: Model, parts: Sequence[int], period: float) -> set[float]:
    return set(model.spans(period)[parts, range(len(parts))].tolist())


def _scenario_cost(model: Model, design: Design) -> float:
    """The formula's cost over the horizon of the design's scenario."""
    if len(_spans(model, design.parts, design.period)) == 1:
        return design.cost
    return float(replace(model, bottom=None).evaluate(np.array([design.parts]), np.array([design.period]))[0].item())


def scenario_of(problem: PlacementProblem, design: dict[str, Any]) -> Scenario:
    """The design's plant, over the life span or the one span that the paper's formula covers."""
    parts = parts_of(problem, design)
    horizon, *others = _spans(problem.model(), parts, design["period"])
    rows = _rows(problem, parts)
    names = [f"slot_{i}" for i in range(1, len(rows) + 1)]
    components = {
        name: {
            "life": {"additive_weibull": problem.life_of(row)},
            "price": row.install_cost,
            "repair": {"cost": row.repair_cost, "restores": "minimal"},
        }
        for name, row in zip(names, rows, strict=True)
    }
    data = {
        **problem.scenario_header(),
        "description": "; ".join(f"{n} is part {r.part} in slot {r.place}" for n, r in zip(names, rows, strict=True)),
        "horizon": problem.life_span if others else horizon,
        "parameters": {"period": design["period"]},
        "components": components,
        "system": _block(problem.group(), names),
        "maintenance": [
            {"units": [name], "every": "$period", "do": {"cost": row.pm_cost}}
            for name, row in zip(names, rows, strict=True)
        ],
    }
    return Scenario(**data)


def _block(member: Group | int, names: list[str]) -> Any:
    if not isinstance(member, Group):
        return names[member]
    blocks = [_block(inner, names) for inner in member.members]
    return {"series" if member.series else "parallel": blocks} if len(blocks) > 1 else blocks[0]


def _warnings(
    planner: _Planner, best: Design, most_reliable: Goal, cost_share: float, unreliability: float
) -> Iterator[Notice]:
    problem, spans = planner.problem, _spans(planner.model, best.parts, best.period)
    if best.period > problem.life_span:
        yield Notice("no_maintenance", "Renewals do not pay: the period is longer than the life span.")
    elif any(abs(span / best.period - round(span / best.period)) < 1e3 * CLEARANCE for span in spans) and (
        planner.low < best.period
    ):
        safe = best.period * (1 + 1e-5)
        text = f"A slightly shorter period would fit in a further renewal: round this one up, as to {safe:.6g}."
        yield Notice("period_at_edge", text)
    if len(spans) > 1:
        text = "The paper counts each part's cost over its own span; the simulated cost is for the life span."
        yield Notice("paper_formula_differs", text)
    elif spans != {problem.life_span}:
        text = f"The paper's formula, and so the scenario, covers only {min(spans):.6g} of the life span."
        yield Notice("paper_formula_differs", text)
    if (
        problem.weight < 1
        and not problem.period.min
        and most_reliable.best
        and most_reliable.best.period <= planner.low
    ):
        text = f"The sum is scaled by the reliability at the shortest period, {planner.low:g}; state it as period.min."
        yield Notice("scale_at_shortest_period", text)
    slack = 1 - 2 * problem.tolerance
    if 0 < problem.weight < 1 and (cost_share < slack or unreliability < slack * most_reliable.value):
        text = "The least cost and the best reliability, which scale the sum, are the best found, and are not proven."
        yield Notice("scale_not_proven", text)
