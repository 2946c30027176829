"""Searching a scenario's parameters for the best policy or design."""

from analysis.optimize.result import Candidate, OptimizeResult, SearchProgress
from analysis.optimize.search import optimize

__all__ = ["Candidate", "OptimizeResult", "SearchProgress", "optimize"]
