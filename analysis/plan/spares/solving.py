"""From a `spares` problem to its solution."""

import math
from collections.abc import Iterator

import sim
from analysis.plan.solution import Design, Infeasible, Solution, rounded_down
from analysis.plan.spares.designs import chain
from analysis.plan.spares.problem import SparesProblem
from analysis.plan.spares.search import Choice, Search, search

_DEFAULT_SECONDS = 60.0


def solve(problem: SparesProblem, max_seconds: float | None) -> Solution:
    found = search(problem, problem.failures, problem.formula, max_seconds or _DEFAULT_SECONDS)
    best = found.best
    if best is None:
        raise _why_none(found)
    design = {"standby": best.standby, "shelf": best.shelf}
    figures = {"unavailability": best.downtime, "purchases": best.purchases}
    warnings = []
    if problem.formula == "paper":
        truth = chain(problem, best.standby, best.shelf, problem.failures, "exact")
        figures |= {"true_unavailability": float(truth.downtime[-1]), "true_cost": float(truth.cost[-1])}
        warnings = list(_against_truth(problem, best, figures["true_cost"], found.clock.left()))
    return Solution(
        objective=best.cost,
        objective_name="cost by the paper's formula" if problem.formula == "paper" else "expected cost",
        maximize=False,
        bound=best.cost if found.clock.stopped_by == "finished" else min(best.cost, found.least_unseen),
        cost=best.cost,
        design=design,
        figures=figures,
        scenario=scenario_of(problem, design),
        formula={"cost": best.cost, "unavailability": best.downtime},
        method="enumeration",
        stopped_by=found.clock.stopped_by,
        warnings=warnings,
    )


def _why_none(found: Search) -> sim.RamsimError:
    problem = found.problem
    if found.clock.stopped_by != "finished":
        return sim.RamsimError("the time ran out before any design met min_availability; raise --max-seconds")
    start = f"no design meets min_availability {problem.min_availability:.12g}"
    if math.isfinite(found.least_budget):
        return Infeasible(
            f"{start} within the budget of {problem.budget:.12g}: it takes a budget of {found.least_budget:.12g}, "
            f"or a min_availability of {rounded_down(1 - found.least_affordable_downtime)}"
        )
    return Infeasible(
        f"{start} at any price: the most that max_standby, max_shelf and the times to take over allow is "
        f"{rounded_down(1 - found.least_downtime)}"
        + (
            f", and the budget allows {rounded_down(1 - found.least_affordable_downtime)}"
            if found.least_affordable_downtime > found.least_downtime
            else ""
        )
    )


def _against_truth(problem: SparesProblem, chosen: Choice, true_cost: float, seconds: float) -> Iterator[sim.Notice]:
    if math.isclose(true_cost, chosen.cost, rel_tol=1e-3):
        return
    text = f"The paper's formula gives this design a cost of {chosen.cost:.6g}; its true cost is {true_cost:.6g}."
    exact = search(problem, problem.failures, "exact", seconds)
    best = exact.best if exact.clock.stopped_by == "finished" else None
    if best and (best.standby, best.shelf) != (chosen.standby, chosen.shelf):
        text += f" By the true downtime, {best.standby} standby and {best.shelf} shelf is best, at {best.cost:.6g}."
    yield sim.Notice("paper_formula_differs", text)


def scenario_of(problem: SparesProblem, design: Design) -> sim.Scenario:
    """One running unit, with the standby units and shelf spares as its cold standby."""
    life = {"exponential": {"rate": problem.rate}}
    reserves = {
        "standby": (design["standby"], problem.price, problem.standby_time),
        "shelf": (design["shelf"], problem.spare_price + problem.holding, problem.shelf_time),
    }
    components = {"main": {"life": life, "price": 0 if design["standby"] else problem.no_standby_cost}} | {
        name: {"count": count, "life": life, "price": price, "start": {"time": delay}}
        for name, (count, price, delay) in reserves.items()
        if count
    }
    system = {"standby": {"of": list(components)}} if len(components) > 1 else "main"
    plant = {"components": components, "system": system, "costs": {"downtime": problem.loss / problem.horizon}}
    return sim.load({**problem.scenario_header(), "horizon": problem.horizon, **plant})
