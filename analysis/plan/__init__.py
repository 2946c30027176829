"""Five structured design problems, each solved with a bound on the best possible answer."""

from analysis.plan.planning import plan
from analysis.plan.result import Plan
from analysis.plan.solution import Infeasible

__all__ = ["Infeasible", "Plan", "plan"]
