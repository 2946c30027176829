"""Which action on which part in which period."""

from analysis.plan.schedule.problem import ScheduleProblem as PROBLEM  # noqa: N814
from analysis.plan.schedule.solve import scenario_of, solve

__all__ = ["PROBLEM", "scenario_of", "solve"]
