"""The charts of a simulation. One that would show nothing is left out."""

from analysis.report.canvas import Chart
from analysis.run.curve_charts import curve_charts
from analysis.run.source_charts import source_charts, spread_charts
from analysis.run.timeline_chart import timeline_charts
from sim import Result


def charts(result: Result) -> dict[str, Chart]:
    return curve_charts(result) | source_charts(result) | spread_charts(result) | timeline_charts(result)
