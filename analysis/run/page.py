"""The page of a simulation."""

from analysis.report.html.content import SCENARIO_FILE, Content, flags
from analysis.report.numbers import estimate_text
from analysis.run.text import headline, summarise
from sim import Result
from sim.metrics import METRICS

_IN_PLAIN_WORDS = {"throughput": "Share of demand met", "reliability": "Chance of no failure"}


def content(result: Result) -> Content:
    run = result.run
    options = flags(replications=run.replications, no_control_variates=not (run.control_variates or run.rare))
    return Content(
        kind="Simulation",
        title=result.scenario.title,
        headline=headline(result),
        key_figures=_key_figures(result),
        details=summarise(result, every_row=True),
        command=["run", SCENARIO_FILE, *options],
        scenarios={SCENARIO_FILE: result.scenario},
        simulation=result,
        facts={"Simulated by": f"ramsim {run.version}"},
        run=run,
    )


def _key_figures(result: Result) -> list[tuple[str, str, str]]:
    names = ["unavailability" if result.run.rare else "availability"]
    names += ["throughput" if "throughput" in result.metrics else "reliability", "failures"]
    names += ["cost"] if result.costs else []
    unit, currency = result.scenario.time_unit, result.scenario.currency
    labels = {name: _IN_PLAIN_WORDS.get(name) or METRICS[name].title(unit, currency) for name in names}
    texts = {label: estimate_text(result.metrics[name]) for name, label in labels.items() if name in result.metrics}
    level = f"{100 * result.run.confidence:.10g}% interval"
    return [(label, mean, interval and f"{level}:\n{interval}") for label, (mean, interval) in texts.items()]
