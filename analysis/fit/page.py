"""The page of a fit."""

from pathlib import Path

from analysis.fit.result import IN_MEMORY, FitResult
from analysis.fit.text import headline, summarise
from analysis.report.html.content import Content, flags


def content(result: FitResult) -> Content:
    name = Path(result.file).name
    options = {key: value for key, value in result.options.items() if key != "columns"}
    columns = [word for pair in result.options.get("columns", {}).items() for word in ("--column", "=".join(pair))]
    return Content(
        kind="Fit to records",
        title=name,
        headline=headline(result),
        details=summarise(result),
        command=[] if result.file == IN_MEMORY else ["fit", name, *flags(**options), *columns],
        facts={"Rows": f"{len(result.records) - 1:,}"},
    )
