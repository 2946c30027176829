"""Importance measures in words and tables."""

from collections.abc import Mapping

from rich.console import Group, RenderableType

from analysis.importance import Importance
from analysis.report.layout import line, sections, table
from analysis.report.numbers import estimate_text, percent
from analysis.report.text import counted, listed
from sim import Estimate

MOST_ROWS = 10

_POTENTIAL = "improvement_potential"
_TABLES = (
    {_POTENTIAL: "Improvement potential", "criticality": "Criticality"},
    {"fussell_vesely": "Fussell-Vesely", "birnbaum": "Birnbaum"},
    {"achievement_worth": "Achievement worth", "reduction_worth": "Reduction worth"},
)
_MEANINGS = {
    _POTENTIAL: "Improvement potential: the share of the downtime that would go if the unit never failed, with all "
    "that follows for the other units.",
    "criticality": "Criticality: the share that would go if the unit were never out, and the others were as they were.",
    "fussell_vesely": "Fussell-Vesely: the share in which the unit is in a minimal cut set that is down.",
    "birnbaum": "Birnbaum: the share of the time in which the unit decides whether the system is up.",
    "achievement_worth": "Achievement worth: how many times longer the downtime would be with the unit always out.",
    "reduction_worth": "Reduction worth: how many times shorter it would be with the unit never out.",
}
_WORTH_SAYING = 0.1  # of the downtime


def headline(result: Importance) -> str:
    return " ".join(filter(None, [_leader(result), _indirect_harm(result), _harm_in_service(result)]))


def _leader(result: Importance) -> str:
    """The criticality stands in for an improvement potential that is missing."""
    keys = {name: _POTENTIAL if _POTENTIAL in own else "criticality" for name, own in result.units.items()}
    shares = {name: result.units[name][key] for name, key in keys.items() if key in result.units[name]}
    if not shares:
        if result.unavailability.mean > 0:
            return "The run ended before it could rank the units."
        return "No history had any downtime, so there is none to trace to a unit."
    (first, top), *others = shares.items()
    never = "never failed" if keys[first] == _POTENTIAL else "were never out"
    if top.mean <= 0:
        return f"None of the downtime seen would go if one unit alone {never}."
    if rivals := [name for name, share in others if share.high >= top.low]:
        return (
            f"Improve one of {listed([first, *rivals], 4)}, which the histories cannot tell apart: "
            f"if {first} {never}, {percent(top.mean)} of the downtime would go."
        )
    return f"Improve {first} first: if it {never}, {percent(top.mean)} of the downtime would go."


def _indirect_harm(result: Importance) -> str:
    if not (name := _largest_gap(result, _POTENTIAL, "criticality")):
        return ""
    own = result.units[name]
    return (
        f"The most indirect harm comes from {name}: {percent(own[_POTENTIAL].mean)} of the downtime would go with its "
        f"failures, though its criticality is only {percent(round(own['criticality'].mean, 3))}."
    )


def _harm_in_service(result: Importance) -> str:
    """A ranking by failures would hide a unit that is mostly out for planned work."""
    name, first = _largest_gap(result, "criticality", _POTENTIAL), next(iter(result.units.values()))
    if not name or (share := result.units[name]["criticality"]).low <= first.get(_POTENTIAL, share).high:
        return ""
    return f"Look also at why {name} is out: if it never were, even for planned work, {percent(share.mean)} would go."


def _largest_gap(result: Importance, more: str, less: str) -> str | None:
    """The unit whose one measure is most clearly above its other, if any is far above."""
    gaps = {name: own[more].low - own[less].high for name, own in result.units.items() if more in own and less in own}
    return max((name for name in gaps if gaps[name] >= _WORTH_SAYING), key=gaps.__getitem__, default=None)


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
    meanings = [text for key, text in _MEANINGS.items() if any(key in own for own in units.values())]
    return sections(
        [
            Group(line(headline(result), "bold"), line(f"Unavailability: {mean} ({ends})")),
            *(_measures(units, headings, interval) for headings in _TABLES),
            line(f"{counted(hidden, 'less important unit')} not shown; --all lists them.") if hidden else None,
            table(["Units out together", "Share of downtime", interval], sets, "<>>") if sets else None,
            Group(*(line(text, "dim") for text in (*meanings, footer))),
        ]
    )


def _measures(
    units: Mapping[str, Mapping[str, Estimate]], headings: Mapping[str, str], interval: str
) -> RenderableType | None:
    keys = [key for key in headings if any(key in own for own in units.values())]
    rows = [[name, *(cell for key in keys for cell in _cells(own, key))] for name, own in units.items()]
    columns = [heading for key in keys for heading in (headings[key], interval)]
    return table(["Unit", *columns], rows, "<" + ">" * len(columns)) if keys else None


def _cells(own: Mapping[str, Estimate], key: str) -> tuple[str, str]:
    if key in own:
        return estimate_text(own[key])
    return "no limit" if key == "reduction_worth" and "criticality" in own else "left out", ""
