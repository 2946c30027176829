"""Hatami, Shahrokhi, Pouresmaeeli and Moakedi (2017): which action on which part in which month."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np

import scenarios
import sim
from analysis.exact.published import compressor
from analysis.exact.published.arrays import Floats
from analysis.papers import tables
from analysis.papers.checks import Check, Checks
from analysis.plan.loading import load_problem
from analysis.plan.schedule.optimise import first_optimum
from analysis.plan.schedule.problem import ScheduleProblem

PERIODS = 24
REPAIR_TIME = 0.02
DOWNTIME_COST = 20_000.0
STOP_COST = 10_000.0


@dataclass(frozen=True)
class Outcome:
    """What the paper's formulas give for a schedule. Arrays are by period and part."""

    failures: Floats
    action_time: Floats
    cost: float
    objective: float


def printed_outcome() -> Outcome:
    parts = tables.inputs("compressor-parts")
    names = [part["part"] for part in parts]
    actions = {(row["part"], row["action"]): row for row in tables.inputs("compressor-actions")}
    size = (PERIODS, len(parts))
    keep_age, time, price, acts = np.ones(size), np.zeros(size), np.zeros(size), np.zeros(size, dtype=bool)
    for entry in tables.printed("compressor-printed-schedule"):
        at, action = (int(entry["period"]) - 1, names.index(entry["part"])), actions[entry["part"], entry["action"]]
        keep_age[at], time[at], price[at] = (float(action[key]) for key in ("keep_age", "time", "cost"))
        acts[at] = True
    ages = compressor.starting_ages(keep_age)
    failures = compressor.expected_failures(ages, tables.column(parts, "rate"), tables.column(parts, "shape"))
    cost = compressor.cost(
        failures,
        price,
        acts,
        failure_cost=tables.column(parts, "failure_cost"),
        repair_time=REPAIR_TIME,
        downtime_cost=DOWNTIME_COST,
        stop_cost=STOP_COST,
    )
    return Outcome(failures, time, float(cost), float(compressor.objective(failures, time, repair_time=REPAIR_TIME)))


def scenario() -> sim.Scenario:
    return sim.load(scenarios.path("compressor"))


def instant_scenario() -> sim.Scenario:
    """The printed schedule with jobs that take no time, since the paper's parts age a full month in every month."""
    source = scenario().to_dict()
    repairs = [part["repair"] for part in source["components"].values()]
    for job in (*repairs, *(task["do"] for task in source["maintenance"])):
        del job["time"], job["crew"]
    del source["crews"], source["parameters"]["crew_size"]
    return sim.load(source)


def planned_objective(max_seconds: float) -> float:
    """The paper's objective for the planner's schedule, or 0 if it has none within the budget."""
    file = Path(scenarios.__file__).parent / "problems" / "compressor.yaml"
    model = cast(ScheduleProblem, load_problem("schedule", file)).model()
    best = first_optimum(model, max_seconds)
    failures, time = model.failures_at(model.ages(best.schedule)), model.time[model.parts, best.schedule]
    return float(compressor.objective(failures, time, repair_time=REPAIR_TIME)) if best.cost <= model.limit else 0.0


def checks() -> Checks:
    outcome, instant = printed_outcome(), instant_scenario()
    return {
        "compressor.failures": Check(instant, "failures", float(outcome.failures.sum())),
        "compressor.cost": Check(instant, "cost", outcome.cost),
        "compressor.availability": Check(scenario(), "availability", outcome.objective),
        "compressor.optimum": planned_objective,
    }
