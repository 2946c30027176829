"""The page of importance measures."""

from analysis.importance import Importance
from analysis.importance.text import headline, summarise
from analysis.report.html.content import SCENARIO_FILE, Content, flags


def content(result: Importance) -> Content:
    return Content(
        kind="Which unit to improve",
        title=result.scenario.title,
        headline=headline(result),
        details=summarise(result, every_row=True),
        command=["importance", SCENARIO_FILE, *flags(replications=result.run.replications)],
        scenarios={SCENARIO_FILE: result.scenario},
        run=result.run,
    )
