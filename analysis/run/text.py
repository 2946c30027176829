"""A simulation's result for the terminal."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from rich.console import Group, RenderableType

from analysis.report.layout import line, sections, table
from analysis.report.numbers import HOURS_IN, duration, estimate_text, mean_text, percent, significant, stated_time
from analysis.report.scenario import parameters_line
from analysis.report.text import counted
from sim import Estimate, Result, Scenario
from sim.estimates.warnings import histories
from sim.metrics import METRICS, Dimension, Metric

MOST_ROWS = 12
COST_SOURCES = {
    "purchase": "buying units",
    "holding": "holding spares",
    "failures": "system failures",
    "planned_stops": "planned stops",
}
_ABOUT_PFD = (
    "Downtime includes hidden failures, so for a safety function the unavailability is the average probability "
    "of failure on demand (PFDavg)."
)

Estimates = Mapping[str, Estimate]
Column = tuple[str, str, Callable[[Estimate], str]]  # heading, key in the estimates, how to write it


def headline(result: Result) -> str:
    """The answer in one sentence."""
    scenario, metrics = result.scenario, result.metrics
    down = metrics["unavailability"]
    if not down.mean:
        answer = f"no downtime was seen in {histories(result.run.replications)}"
    elif result.run.rare or down.mean < 1e-6:
        answer = f"the system's unavailability is {estimate_text(down)[0]}"
    else:
        answer = f"the system is up {_as_percent(metrics['availability'])} of the time"
        answer += f" ({_downtime_in_words(result, down)})"
    if metrics["cost"].mean:
        answer += f", at a cost of {estimate_text(metrics['cost'])[0]} {scenario.currency or ''}".rstrip()
    return f"Over {_period(scenario)}, {answer}{'; this result is partial' if result.run.partial else ''}."


def _period(scenario: Scenario) -> str:
    plant, unit = scenario.plant, scenario.time_unit
    warm_up = f", leaving out the first {stated_time(plant.warm_up, unit)}" if plant.warm_up else ""
    return stated_time(plant.horizon, unit) + warm_up


def _as_percent(share: Estimate) -> str:
    hundredfold = replace(share, mean=100 * share.mean, low=100 * share.low, high=100 * share.high)
    return f"{estimate_text(hundredfold)[0]}%"


def summarise(result: Result, *, every_row: bool = False) -> RenderableType:
    """The system's metrics, then the units, blocks, crews and stores that matter most."""
    most = None if every_row else MOST_ROWS
    return sections(
        [
            _heading(result),
            table(["", "Estimate", f"{100 * result.run.confidence:.10g}% interval", ""], _metric_rows(result), "<>><"),
            line(_ABOUT_PFD, "dim") if _may_be_safety_function(result) else None,
            _spread(result),
            _units(result, most),
            _blocks(result, most),
            _crews(result, most),
            _stores(result, most),
            _footer(result),
        ]
    )


def _heading(result: Result) -> Group:
    scenario = result.scenario
    title = f"{scenario.title}: {counted(len(scenario.plant.units), 'unit')} over {_period(scenario)}"
    lines = [line(title, "bold"), *parameters_line(scenario)]
    if result.run.partial:
        cause = "interrupted" if result.run.stopped_by == "interrupt" else "out of time"
        lines.append(line(f"PARTIAL RESULT: {cause} after {histories(result.run.replications)}.", "bold yellow"))
    return Group(*lines)


def _metric_rows(result: Result) -> Iterator[Sequence[str]]:
    metrics, scenario = result.metrics, result.scenario
    is_maintained = scenario.plant.tasks or result.run.policy
    shown = {  # in the table's order; any other metric follows
        "availability": True,
        "unavailability": _may_be_safety_function(result) or result.run.rare,
        **dict.fromkeys(("end_availability", "reliability", "failures"), True),
        "mtbf": _can_be_restored(result),
        "planned_stops": is_maintained,
        "mean_outage": _can_be_restored(result),
        "unit_failures": True,
        "tasks": is_maintained,
        **dict.fromkeys(("downtime", "cost", "cost_rate"), False),
    }
    names = [name for name in dict.fromkeys([*shown, *metrics]) if shown.get(name, True)]
    for name in [*names, "cost"] if result.costs else names:
        if name in metrics:
            title = METRICS[name].title(scenario.time_unit, scenario.currency)
            yield title, *estimate_text(metrics[name]), _remark(result, METRICS[name])
    for source, cost in sorted(result.costs.items(), key=lambda item: -item[1].mean) if len(result.costs) > 1 else ():
        share = percent(cost.mean / metrics["cost"].mean) if metrics["cost"].mean else ""
        yield f"  {COST_SOURCES.get(source, source)}", *estimate_text(cost), share


def _remark(result: Result, metric: Metric) -> str:
    """The estimate in everyday terms, or what it means."""
    estimate, unit = result.metrics[metric.name], result.scenario.time_unit
    if metric.per == "history" and metric.total.dimension in (Dimension.COUNT, Dimension.MONEY):
        return _yearly(result, estimate)
    if metric.total.dimension is Dimension.TIME and not metric.is_share:
        spoken = duration(estimate.mean, unit)
        return f"about {spoken}" if estimate.mean and not spoken.endswith(f" {unit}") else ""
    return {
        "availability": _downtime_in_words(result, result.metrics["unavailability"]),
        "unavailability": "PFDavg, see below" if _may_be_safety_function(result) else "",
        "reliability": "chance of no failure",
        "throughput": "share of demand met",
        "unserved": f"in units of demand × {unit}",
    }.get(metric.name, "")


def _can_be_restored(result: Result) -> bool:
    """If nothing is ever restored, the MTBF and the mean outage tell of the horizon more than of the system."""
    plant = result.scenario.plant
    is_repaired = any(mode.repair for unit in plant.units for mode in unit.component.modes)
    return bool(is_repaired or plant.tasks or result.run.policy)


def _may_be_safety_function(result: Result) -> bool:
    """A plant with a demand to meet produces something, whatever hidden failures it has."""
    plant = result.scenario.plant
    return not plant.demand and any(mode.hidden for unit in plant.units for mode in unit.component.modes)


def _years(result: Result) -> float:
    plant = result.scenario.plant
    return (plant.horizon - plant.warm_up) * HOURS_IN[result.scenario.time_unit] / HOURS_IN["y"]


def _downtime_in_words(result: Result, unavailability: Estimate) -> str:
    """A short mission is not stretched to a year: its units would be older by then."""
    if not unavailability.mean:
        return "no downtime seen"
    years = _years(result)
    if years < 1 - 1e-9:
        return f"about {duration(unavailability.mean * years, 'y')} down in all"
    return f"about {duration(unavailability.mean, 'y')} down a year"


def _yearly(result: Result, total: Estimate) -> str:
    years = _years(result)
    return f"about {significant(total.mean / years, 2)} a year" if total.mean and years > 1 + 1e-9 else ""


def _spread(result: Result) -> RenderableType | None:
    points = {"p5": "5% below", "p50": "Median", "p95": "5% above", "p99": "1% above"}
    rows = [
        [METRICS[name].title(result.scenario.time_unit), *(mean_text(percentiles[point]) for point in points)]
        for name, percentiles in result.percentiles.items()
        if name in ("downtime", "cost") and percentiles["p5"].mean != percentiles["p99"].mean
    ]
    return table(["From history to history", *points.values()], rows, "<>>>>") if rows else None


def _units(result: Result, most: int | None) -> RenderableType | None:
    columns: list[Column] = [
        ("Failures", "failures", mean_text),
        (f"Down ({result.scenario.time_unit})", "downtime", mean_text),
        ("Cost", "cost", mean_text),
        ("Share of\noutages", "outage_share", _share),
        ("Share of\ndowntime", "downtime_share", _share),
    ]
    return _breakdown("Unit", result.units, columns, ("downtime_share", "outage_share", "downtime", "failures"), most)


def _blocks(result: Result, most: int | None) -> RenderableType | None:
    columns: list[Column] = [
        ("Availability", "availability", lambda estimate: estimate_text(estimate)[0]),
        ("Interval", "availability", lambda estimate: estimate_text(estimate)[1]),
        ("", "unavailability", lambda estimate: _downtime_in_words(result, estimate)),
    ]
    return _breakdown("Block", result.blocks, columns, ("unavailability",), most)


def _crews(result: Result, most: int | None) -> RenderableType | None:
    columns: list[Column] = [("Jobs", "jobs", mean_text), ("Utilisation", "utilisation", _share), _mean_wait(result)]
    return _breakdown("Crew", result.crews, columns, ("utilisation",), most)


def _stores(result: Result, most: int | None) -> RenderableType | None:
    columns: list[Column] = [
        ("Requests", "requests", mean_text),
        ("Fill rate", "fill_rate", _share),
        ("Stock-outs", "stock_outs", mean_text),
        ("Mean stock", "mean_stock", mean_text),
        _mean_wait(result),
    ]
    listing = _breakdown("Store", result.stores, columns, ("stock_outs",), most)
    note = line("A stock-out is a request not filled at once. The wait is over all requests.", "dim")
    return None if listing is None else Group(listing, note)


def _mean_wait(result: Result) -> Column:
    return "Mean wait", "mean_wait", lambda estimate: duration(estimate.mean, result.scenario.time_unit)


def _share(estimate: Estimate) -> str:
    return percent(estimate.mean)


def _breakdown(
    kind: str, members: Mapping[str, Estimates], columns: Sequence[Column], rank_by: Sequence[str], most: int | None
) -> RenderableType | None:
    """A row for each member, the worst first. A column that would hold nothing but zeros is left out."""
    if not members:
        return None

    def mean(name: str, key: str) -> float:
        return members[name][key].mean if key in members[name] else 0.0

    names = sorted(members, key=lambda name: [-mean(name, key) for key in rank_by])[:most]
    shown = [columns[0], *(column for column in columns[1:] if any(mean(name, column[1]) for name in members))]
    rows = [
        [name, *(write(members[name][key]) if key in members[name] else "-" for _, key, write in shown)]
        for name in names
    ]
    headings = [heading for heading, _, _ in shown]
    listing = table([kind, *headings], rows, "<" + "".join(">" if heading else "<" for heading in headings))
    if len(names) == len(members):
        return listing
    return Group(listing, line(f"The worst {len(names)} of {len(members):,}; --all lists every one.", "dim"))


def _footer(result: Result) -> Group:
    run = result.run
    engine = "SimPy" if run.engine == "simpy" else run.engine
    seconds = significant(run.seconds, 2)
    lines = [f"{histories(run.replications)} in {seconds} s on the {engine} engine, with seed {run.seed}."]
    if run.precision:
        metric = run.precision_metric.replace("_", " ")
        lines.append(f"Precision reached: {percent(run.precision)} of the {metric}.")
    if run.control_variates:
        lines.append("A control variate narrowed the availability's interval.")
    if (size := run.effective_sample_size) is not None:
        lines.append(f"Failures were forced and weighted; the effective sample size is {size:,.0f}.")
    return Group(*map(line, lines))
