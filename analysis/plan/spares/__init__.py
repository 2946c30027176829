"""How many cold standby units, and how many spares on the shelf, for one unit that is not repaired."""

from analysis.plan.spares.problem import SparesProblem as PROBLEM
from analysis.plan.spares.solving import scenario_of, solve

__all__ = ["PROBLEM", "scenario_of", "solve"]
