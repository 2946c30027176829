"""The charts of a simulation. One that would show nothing is left out."""

from __future__ import annotations

from analysis.report.plots.canvas import Chart, charts
from analysis.report.plots.result_curves import curve_charts
from analysis.report.plots.result_sources import source_charts, spread_charts
from analysis.report.plots.result_timeline import timeline_charts
from sim import Result


@charts.register
def _charts(result: Result) -> dict[str, Chart]:
    return curve_charts(result) | source_charts(result) | spread_charts(result) | timeline_charts(result)
