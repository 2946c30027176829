"""How many units of which type and quality to put in each subsystem."""

from analysis.plan.redundancy.problem import RedundancyProblem as PROBLEM
from analysis.plan.redundancy.solving import solve

__all__ = ["PROBLEM", "solve"]
