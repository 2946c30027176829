"""The page of a comparison."""

from analysis.compare import Comparison
from analysis.compare.text import headline, summarise
from analysis.report.html.content import Content, flags, scenario_files


def content(result: Comparison) -> Content:
    run = result.run
    files = scenario_files(result.scenarios)
    metrics = [word for metric in result.compared for word in flags(metric=metric)]
    return Content(
        kind="Comparison",
        title=", ".join(dict.fromkeys(scenario.name or name for name, scenario in result.scenarios.items())),
        headline=headline(result),
        details=summarise(result),
        command=["compare", *files, *metrics, *flags(replications=run.replications)],
        scenarios=files,
        run=run,
    )
