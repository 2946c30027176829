"""The page of a comparison."""

import re

from analysis.compare import Comparison
from analysis.report.compare import headline, summarise
from analysis.report.html.content import Content, content, flags


@content.register
def _compare(result: Comparison) -> Content:
    run = result.run
    stems = [re.sub(r"[^\w=.+-]+", "_", name).lstrip("-.") for name in result.scenarios]
    if not all(stems) or len({stem.lower() for stem in stems}) < len(stems):
        stems = [f"{place}_{stem}" for place, stem in enumerate(stems, 1)]
    files = {f"{stem}.yaml": scenario for stem, scenario in zip(stems, result.scenarios.values(), strict=True)}
    metrics = [word for metric in result.compared for word in flags(metric=metric)]
    settings = flags(seed=run.seed, replications=run.replications, confidence=run.confidence)
    return Content(
        kind="Comparison",
        title=", ".join(dict.fromkeys(scenario.name or name for name, scenario in result.scenarios.items())),
        headline=headline(result),
        details=summarise(result),
        command=["compare", *files, *metrics, *settings],
        scenarios=files,
        facts={"Seed": run.seed, "Histories of each": f"{run.replications:,}", "Engine": run.engine},
        warnings=result.warnings,
    )
