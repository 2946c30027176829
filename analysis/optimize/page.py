"""The page of a search."""

from analysis.optimize import OptimizeResult
from analysis.optimize.text import ALGORITHM_NAMES, headline, summarise
from analysis.report.html.content import SCENARIO_FILE, Content, flags


def content(result: OptimizeResult) -> Content:
    run = result.run
    options = flags(
        simulate=run.simulate,
        algorithm=run.algorithm if run.algorithm in ALGORITHM_NAMES else None,
        effort=None if run.effort == 1 else run.effort,
        replications=run.asked_replications,
    )
    return Content(
        kind="Optimisation",
        title=result.scenario.title,
        headline=headline(result),
        details=summarise(result),
        command=["optimize", SCENARIO_FILE, *options],
        scenarios={SCENARIO_FILE: result.scenario},
        diagram_caption="The design that the search started from.",
        facts={"Candidates": f"{run.candidates:,}"},
        run=run,
    )
