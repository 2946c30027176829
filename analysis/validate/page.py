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
    claims = [word for metric, text in result.stated.items() for word in flags(claim=f"{metric}={text}")]
    grid = [word for name, each in result.grid.items() for word in flags(grid=f"{name}={','.join(map(str, each))}")]
    return [SCENARIO_FILE, *claims, *grid, *flags(tolerance=result.tolerance)]
