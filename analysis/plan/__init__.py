"""Five structured design problems, each solved with a bound on the best possible answer."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.plan.result import Plan
    from analysis.plan.solution import Infeasible
    from analysis.plan.study import plan
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Infeasible", "Plan", "plan"]
