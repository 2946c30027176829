"""From a redundancy problem to its solution."""

import math
from collections.abc import Iterator
from typing import Any

from analysis.exact.published.arrays import Floats, floats
from analysis.plan.clock import SearchClock
from analysis.plan.redundancy.catalogue import Catalogue
from analysis.plan.redundancy.fronts import trace_front
from analysis.plan.redundancy.problem import RedundancyProblem
from analysis.plan.redundancy.search import Design, Search
from analysis.plan.redundancy.selection import ROUNDING
from analysis.plan.redundancy.shortfall import explain
from analysis.plan.solution import Infeasible, Point, Solution
from sim import Notice, Scenario

_DEFAULT_SECONDS = 300.0


def solve(problem: RedundancyProblem, max_seconds: float | None) -> Solution:
    clock = SearchClock(max_seconds or _DEFAULT_SECONDS)
    catalogue = Catalogue(problem)
    search = Search(catalogue.subsystems, clock)
    columns = floats([problem.limits[column] for column in problem.limited_columns])
    cost = problem.limits.get("cost", math.inf)
    loss = abs(math.log(problem.min_availability)) if problem.min_availability else math.inf
    by_cost = problem.objective == "cost"
    design = search.least_cost(columns, loss) if by_cost else search.least_loss(columns, cost)
    if design is None or not _is_within(design, cost, loss):
        raise Infeasible(_why_not(search, problem, floats([*columns, cost, loss])))
    front = []
    if problem.front:
        other = search.least_loss(columns, cost) if by_cost else search.least_cost(columns, loss)
        other = other if other and _is_within(other, cost, loss) else design
        cheapest, best = (design, other) if by_cost else (other, design)
        front = trace_front(search, columns, cheapest, best, problem.points)
    point = _point(catalogue, design)
    totals = {f"total_{column}": total for column, total in catalogue.totals(design).items()}
    availability = {"end_availability": design.availability}
    return Solution(
        objective=design.cost if by_cost else design.availability,
        cost=design.cost,
        design=point.design,
        figures={"availability": design.availability, **point.figures, **totals},
        objective_name="cost" if by_cost else "availability" if problem.is_repaired else "reliability",
        maximize=not by_cost,
        bound=design.bound if by_cost else math.exp(-design.bound),
        scenario=catalogue.scenario(point.design),
        formula=availability if problem.is_repaired else {"reliability": design.availability},
        front=tuple(_point(catalogue, each) for each in front),
        method="integer programming" + (", with rates tuned by bisection" if search.is_tunable else ""),
        stopped_by=clock.stopped_by,
        warnings=tuple(_warnings(problem)),
    )


def scenario_of(problem: RedundancyProblem, design: list[dict[str, Any]]) -> Scenario:
    return Catalogue(problem).scenario(design)


def _is_within(design: Design, cost: float, loss: float) -> bool:
    return design.cost <= cost * (1 + 2 * ROUNDING) and design.loss <= loss * (1 + 2 * ROUNDING)


def _why_not(search: Search, problem: RedundancyProblem, limits: Floats) -> str:
    if search.clock.stopped_by != "finished":
        return "the search was cut short before it found a design within the limits; there may still be one"
    return explain(search, problem.limited_columns, limits)


def _point(catalogue: Catalogue, design: Design) -> Point:
    """A bound on unavailability holds at this cost or less; one on cost, at this availability or more."""
    bound = {"cost_bound": design.bound} if design.by_cost else {"unavailability_bound": -math.expm1(-design.bound)}
    figures = {"unavailability": design.unavailability} | bound
    rows = catalogue.design_rows(design)
    return Point(objective=design.availability, cost=design.cost, design=rows, figures=figures)


def _warnings(problem: RedundancyProblem) -> Iterator[Notice]:
    used = {row.heading(column) for row in problem.types for column in problem.limited_columns}
    if unused := dict.fromkeys(name for row in problem.types for name in row.columns if name not in used):
        yield Notice("unused_columns", f"These columns have no limit, so they play no part: {', '.join(unused)}.")
    if problem.objective == "cost" and not problem.min_availability and not problem.front:
        text = "Without min_availability this is simply the cheapest design, however often it is down."
        yield Notice("no_availability_limit", text)
    if problem.points and not problem.front:
        yield Notice("unused_options", "points plays no part without a front.")
