"""From a problem to its solution: the design, its figures and its scenario."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import sim
from analysis.exact.published import compressor
from analysis.plan.schedule.model import Ints, Model, Outcome
from analysis.plan.schedule.optimise import Answer, optimise
from analysis.plan.schedule.problem import ScheduleProblem
from analysis.plan.solution import Design, Infeasible, Solution

_NAMES = {"paper": "product of the periods' availabilities", "availability": "availability", "cost": "expected cost"}
_DEFAULT_SECONDS = 100.0
_LEAST_ACCURATE_AVAILABILITY = 0.95


def solve(problem: ScheduleProblem, max_seconds: float | None) -> Solution:
    model = problem.model()
    answer = optimise(model, max_seconds or _DEFAULT_SECONDS)
    best = answer.best
    if best.cost > model.limit:
        raise Infeasible(_over_budget(model, answer))
    if model.objective != "cost" and best.totals.repairs.max() >= 1:
        raise Infeasible(_overfilled(model, answer))
    failures, time = model.failures_at(model.ages(best.schedule)), model.time[model.parts, best.schedule]
    availability = float(compressor.share_of_time_up(failures, time, repair_time=model.repair_time))
    expected = {"availability": availability, "failures": float(failures.sum())}
    by_part = problem.actions_by_part()
    design = [
        {"period": period + 1, "part": problem.parts[part].part, "action": by_part[part][action - 1].action}
        for period, actions in enumerate(best.schedule.tolist())
        for part, action in enumerate(actions)
        if action
    ]
    return Solution(
        objective=model.objective_of(best.loss),
        objective_name=_NAMES[model.objective],
        maximize=model.objective != "cost",
        bound=model.objective_of(answer.bound),
        cost=best.cost,
        design=design,
        figures={**expected, "stops": int(best.stops.sum())},
        scenario=scenario_of(problem, design),
        formula={**expected, "cost": best.cost},
        method=answer.method,
        stopped_by=answer.stopped_by,
        warnings=tuple(_warnings(best, availability)),
    )


def schedule_of(problem: ScheduleProblem, design: Design) -> Ints:
    """A design's rows as an array of action numbers, by period and part."""
    places = {
        (row.part, row.action): (part, number)
        for part, actions in enumerate(problem.actions_by_part())
        for number, row in enumerate(actions, start=1)
    }
    schedule = np.zeros((problem.periods, len(problem.parts)), dtype=np.intp)
    for row in design:
        part, number = places[row["part"], row["action"]]
        schedule[row["period"] - 1, part] = number
    return schedule


def _over_budget(model: Model, answer: Answer) -> str:
    budget, enough = (
        f"the budget of {model.budget:,.10g}",
        f"a budget of {_rounded(answer.best.cost, up=True)} is enough",
    )
    if answer.bound > model.limit:
        return f"no schedule keeps {budget}: none costs less than {_rounded(answer.bound, up=False)}, and {enough}"
    early = "" if answer.stopped_by == "finished" else " before the search was stopped"
    return (
        f"no schedule was found within {budget}{early}; {enough}, and one below "
        f"{_rounded(answer.bound, up=False)} is not"
    )


def _rounded(cost: float, *, up: bool) -> str:
    """A cost as text, rounded the way that keeps the statement true."""
    places = max(0, 5 - math.floor(math.log10(cost))) if cost > 0 else 0
    return f"{(math.ceil if up else math.floor)(cost * 10**places) / 10**places:,.{places}f}"


def _overfilled(model: Model, answer: Answer) -> str:
    repairs = answer.best.totals.repairs
    remedies = "shorter repairs or stronger actions" + ("" if math.isinf(model.budget) else ", or a higher budget")
    if answer.stopped_by != "finished":
        remedies = "more time to search, or else " + remedies
    return (
        f"no schedule found fits its repairs into the periods: in the best, those of period {repairs.argmax() + 1} "
        f"take {repairs.max():.3g} times its length. It takes {remedies}; check the unit of repair_time and the rates"
    )


def _warnings(best: Outcome, availability: float) -> Iterator[sim.Notice]:
    if not best.stops.any():
        yield sim.Notice("no_maintenance", "The best schedule found has no maintenance at all.")
    if availability < _LEAST_ACCURATE_AVAILABILITY:
        yield sim.Notice(
            "formula_inaccurate",
            f"The formulas let parts age through downtime, which here fills {1 - availability:.0%} of the time. "
            "Trust the simulated figures over theirs.",
        )


def scenario_of(problem: ScheduleProblem, design: Design) -> sim.Scenario:
    """The plant under a schedule. One crew does all the work, since the formulas add up a period's job times."""
    model = problem.model()
    components = {
        part.part: {
            "life": (
                {"weibull": {"shape": part.shape, "scale": part.scale}}
                if part.rate is None
                else {"power_law": {"rate": part.rate, "shape": part.shape}}
            ),
            "age": part.age,
            "repair": {"time": problem.repair_time_of(part), "cost": cost, "restores": "minimal", "crew": "crew"},
        }
        for part, cost in zip(problem.parts, model.failure_cost.tolist(), strict=True)
    }
    return sim.load(
        {
            **problem.scenario_header(),
            "horizon": problem.periods * problem.period,
            "components": components,
            "system": {"series": list(components)},
            "crews": {"crew": {"size": 1}},
            "maintenance": list(_tasks(problem, model, schedule_of(problem, design))),
            "costs": {"planned_stop": problem.stop_cost},
        }
    )


def _tasks(problem: ScheduleProblem, model: Model, schedule: Ints) -> Iterator[dict[str, Any]]:
    for part, actions in enumerate(problem.actions_by_part()):
        for number, action in enumerate(actions, start=1):
            periods, keep_age = np.flatnonzero(schedule[:, part] == number), float(model.keep_age[part, number])
            if len(periods):
                restores = {"keep_age": keep_age} if keep_age else "new"
                yield {
                    "name": f"{action.action} {action.part}",
                    "units": [action.part],
                    "at": ((periods + 1) * problem.period).tolist(),
                    "do": {"time": action.time, "cost": action.cost, "restores": restores, "crew": "crew"},
                }
