"""The page of a stress test."""

import json

from analysis.report.html.content import Content, flags, scenario_files
from analysis.stress import StressResult
from analysis.stress.text import headline, summarise, title
from sim.io.plain_data import to_data
from sim.results import FORMAT

_DRAWS_FILE = "draws.json"


def content(result: StressResult) -> Content:
    run, files = result.run, scenario_files(result.scenarios)
    options = flags(
        fit=_DRAWS_FILE if result.fitted else None,
        metric=result.metrics[0],
        risk=None if run.risk == 0.05 else run.risk,
        draws=run.draws or None,
        effort=None if run.effort == 1 else run.effort,
    )
    sweeps = [word for name, ends in run.sweep.items() for word in ("--sweep", f"{name}={':'.join(ends)}")]
    facts: dict[str, object] = {"Fits": "; ".join(each.description for each in result.fitted)} if result.fitted else {}
    if len(files) > 1:
        facts |= dict(zip(files, result.scenarios, strict=True))
    draws = {"stress_format": FORMAT, "fitted": to_data(result.fitted)}
    return Content(
        kind="Stress test",
        title=title(result),
        headline=headline(result),
        details=summarise(result),
        command=[] if run.doubts_from_python else ["stress", *files, *sweeps, *options],
        scenarios=files,
        files={_DRAWS_FILE: json.dumps(draws)} if result.fitted else {},
        facts=facts,
        run=run,
    )
