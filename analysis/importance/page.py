"""The page of importance measures."""

from analysis.importance import Importance
from analysis.importance.text import headline, summarise
from analysis.report.html.content import SCENARIO_FILE, Content, flags


def content(result: Importance) -> Content:
    run = result.run
    settings = flags(seed=run.seed, replications=run.replications, confidence=run.confidence)
    return Content(
        kind="Which unit to improve",
        title=result.scenario.title,
        headline=headline(result),
        details=summarise(result, every_row=True),
        command=["importance", SCENARIO_FILE, *settings],
        scenarios={SCENARIO_FILE: result.scenario},
        facts={"Seed": run.seed, "Histories": f"{run.replications:,}", "Engine": run.engine},
        warnings=result.warnings,
    )
