"""The hazard at which an inspected unit is replaced."""

from analysis.plan.control_limit.problem import ControlLimitProblem as PROBLEM  # noqa: N814
from analysis.plan.control_limit.solving import scenario_of, solve

__all__ = ["PROBLEM", "scenario_of", "solve"]
