"""How many units of which type and quality to put in each subsystem."""

from analysis.plan.redundancy.problem import RedundancyProblem as PROBLEM
from analysis.plan.redundancy.solving import scenario_of, solve

__all__ = ["PROBLEM", "scenario_of", "solve"]
