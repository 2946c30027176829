"""The charts of a plan, which each kind draws in its own module."""

import importlib

from analysis.plan import Plan
from analysis.plan.kinds import planner
from analysis.report.canvas import Chart


def charts(plan: Plan) -> dict[str, Chart]:
    module = importlib.import_module(f"{planner(plan.kind).__name__}.charts")
    return dict(module.plan_charts(plan))
