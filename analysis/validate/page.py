"""The page of a validation."""

from analysis.report.html.content import SCENARIO_FILE, Content, flags
from analysis.validate import Validation
from analysis.validate.text import headline, summarise


def content(result: Validation) -> Content:
    scenario = result.scenario
    return Content(
        kind="Validation",
        title=scenario.title if scenario else "The five papers' claims",
        headline=headline(result),
        details=summarise(result),
        command=["validate", *(_question(result) if scenario else []), *flags(max_seconds=result.max_seconds)],
        scenarios={SCENARIO_FILE: scenario} if scenario else {},
        run=result.run,
    )


def _question(result: Validation) -> list[str]:
    words = [SCENARIO_FILE]
    for metric, text in result.stated.items():
        words += flags(claim=f"{metric}={text}")
    for name, values in result.grid.items():
        words += flags(grid=f"{name}={','.join(map(str, values))}")
    return words + flags(tolerance=result.tolerance)
