"""Which part goes in which slot, and how often all are renewed."""

from analysis.plan.placement.problem import PlacementProblem as PROBLEM  # noqa: N814
from analysis.plan.placement.solving import scenario_of, solve

__all__ = ["PROBLEM", "scenario_of", "solve"]
