"""Importance measures in words and tables."""

from collections.abc import Mapping

from rich.console import Group, RenderableType

from analysis.importance import Importance
from analysis.report.layout import line, sections, table
from analysis.report.numbers import estimate_text, percent
from analysis.report.text import counted, listed
from sim import Estimate

MOST_ROWS = 10

_TABLES = (
    {"criticality": "Criticality", "birnbaum": "Birnbaum"},
    {"achievement_worth": "Achievement worth", "reduction_worth": "Reduction worth"},
)
_MEANINGS = (
    "Criticality: the share of the downtime that would go if the unit were never out.",
    "Birnbaum: the share of the time in which the unit decides whether the system is up.",
    "Achievement worth: how many times longer the downtime would be with the unit always out.",
    "Reduction worth: how many times shorter it would be with the unit never out.",
)


def headline(result: Importance) -> str:
    shares = {name: own["criticality"] for name, own in result.units.items() if "criticality" in own}
    if not shares:
        return "No history had any downtime, so there is none to trace to a unit."
    (first, top), *others = shares.items()
    if top.mean == 0:
        return "Improving one unit alone would remove none of the downtime seen: several were always out together."
    rivals = [name for name, share in others if share.high >= top.low]
    if rivals:
        return (
            f"Improve one of {listed([first, *rivals], 4)}, which the histories cannot tell apart: "
            f"never being out, {first} would remove {percent(top.mean)} of the downtime."
        )
    return f"Improve {first} first: if it were never out, {percent(top.mean)} of the downtime would go."


def summarise(result: Importance, *, every_row: bool = False) -> RenderableType:
    units = dict(list(result.units.items())[: None if every_row else MOST_ROWS])
    hidden, run = len(result.units) - len(units), result.run
    interval = f"{100 * run.confidence:.10g}% interval"
    sets = [
        [listed(each.units) or "no unit: one was idle", *estimate_text(each.downtime_share)]
        for each in result.failed_sets[: None if every_row else MOST_ROWS]
    ]
    mean, ends = estimate_text(result.unavailability)
    footer = f"{counted(run.replications, 'history', 'histories')}, seed {run.seed}, {run.engine} engine."
    return sections(
        [
            Group(line(headline(result), "bold"), line(f"Unavailability: {mean} ({ends})")),
            *(_measures(units, headings, interval) for headings in _TABLES),
            line(f"{counted(hidden, 'less critical unit')} not shown; --all lists them.") if hidden else None,
            table(["Units out together", "Share of downtime", interval], sets, "<>>") if sets else None,
            Group(*(line(text, "dim") for text in (*_MEANINGS, footer))),
        ]
    )


def _measures(
    units: Mapping[str, Mapping[str, Estimate]], headings: Mapping[str, str], interval: str
) -> RenderableType | None:
    keys = [key for key in headings if any(key in own for own in units.values())]
    rows = [
        [name, *(cell for key in keys for cell in (estimate_text(own[key]) if key in own else ("no limit", "")))]
        for name, own in units.items()
    ]
    columns = [heading for key in keys for heading in (headings[key], interval)]
    return table(["Unit", *columns], rows, "<" + ">" * len(columns)) if keys else None
