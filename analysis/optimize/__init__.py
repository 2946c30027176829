"""Searching a scenario's parameters for the best policy or design."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.optimize.result import Candidate, OptimizeResult, SearchProgress
    from analysis.optimize.study import optimize
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Candidate", "OptimizeResult", "SearchProgress", "optimize"]
