"""The charts of a plan, which each kind draws in its own module."""

from __future__ import annotations

import importlib

from analysis.plan import Plan
from analysis.report.plots.canvas import Chart, charts


@charts.register
def _plan_charts(plan: Plan) -> dict[str, Chart]:
    module = importlib.import_module(f"{__name__}_{plan.kind.replace('-', '_')}")
    return dict(module.plan_charts(plan))
