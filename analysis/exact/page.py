"""The page of an exact answer."""

from analysis.exact import ExactResult
from analysis.exact.text import headline, summarise
from analysis.report.html.content import SCENARIO_FILE, Content


def content(result: ExactResult) -> Content:
    return Content(
        kind="Exact calculation",
        title=result.scenario.title,
        headline=headline(result),
        details=summarise(result),
        command=["exact", SCENARIO_FILE],
        scenarios={SCENARIO_FILE: result.scenario},
    )
