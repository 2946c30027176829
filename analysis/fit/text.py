"""Fits in the terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from analysis.fit.model import Findings, Fit, Interval
from analysis.fit.result import FitResult
from analysis.report.layout import line, sections, table
from analysis.report.numbers import significant
from analysis.report.text import counted


def headline(result: FitResult) -> str:
    if len(result.groups) == 1:
        return _answer(result.groups[0])
    fitted = sum(bool(group.fits) and not group.fits[0].at_bound for group in result.groups)
    return f"The records give a fit for {fitted} of {len(result.groups)} groups."


def summarise(result: FitResult) -> RenderableType:
    heading = line(headline(result), "bold") if len(result.groups) > 1 else None
    return sections([heading, *(part for group in result.groups for part in _group(group, result.confidence))])


def _answer(found: Findings) -> str:
    records = f"{counted(found.failures, 'failure')} among {counted(found.units, 'unit')}"
    if not found.fits or found.fits[0].at_bound:
        return f"With {records}, the records cannot settle a fit."
    best = found.fits[0]
    values = ", ".join(f"{name} {significant(value, 4)}" for name, value in _numbers(best).items())
    role = "the best fit" if len(found.fits) > 1 else "the fit"
    return f"With {records}, {role} is {best.distribution}{f': {values}' if values else ''}."


def _group(found: Findings, confidence: float) -> Iterator[RenderableType]:
    yield line(_answer(found) if found.group is None else f"{found.group}: {_answer(found)}", "bold")
    if found.fits:
        yield _fits(found, confidence)
    notes = [
        *found.notes,
        *(f"{fit.distribution}: {note}" for fit in found.fits for note in fit.notes),
        *_left_out(found),
    ]
    if found.fits:
        notes.append(f"Times are in {found.time_unit or 'the unit of the records, which --time-unit can name'}.")
    yield Group(*map(line, notes))
    if found.fits and found.fits[0].yaml:
        yield Group(line("To paste into a scenario:"), *(_unbroken(each) for each in found.fits[0].yaml.splitlines()))


def _unbroken(text: str) -> RenderableType:
    indented = line(f"    {text}")
    indented.no_wrap, indented.overflow = True, "ignore"
    return indented


def _fits(found: Findings, confidence: float) -> RenderableType:
    rows = []
    for fit in found.fits:
        label = [fit.distribution, "-" if fit.aicc is None else f"{fit.aicc:,.2f}", f"{fit.log_likelihood:,.4f}"]
        for name, value in _numbers(fit).items():
            span = "not settled" if name in fit.at_bound else _span(fit.intervals.get(name))
            rows.append([*label, name, significant(value, 5), span])
            label = ["", "", ""]
    headings = ["Model", "AICc", "Log-likelihood", "Parameter", "Estimate", f"{100 * confidence:.10g}% interval"]
    return table(headings, rows, "<>><><")


def _left_out(found: Findings) -> Iterator[str]:
    for reason in dict.fromkeys(found.left_out.values()):
        names = ", ".join(name for name, own in found.left_out.items() if own == reason)
        yield f"Left out {names}: {reason.rstrip('.')}."


def _numbers(fit: Fit) -> dict[str, float]:
    return {name: value for name, value in fit.parameters.items() if isinstance(value, int | float)}


def _span(interval: Interval | None) -> str:
    if interval is None:
        return ""
    low, high = interval
    if low is None:
        return "no limits" if high is None else f"at most {significant(high)}"
    if high is None:
        return f"at least {significant(low)}"
    digits = next((n for n in range(3, 9) if high - low > 10.0 ** (2 - n) * abs(high)), 9)
    return f"{significant(low, digits)} to {significant(high, digits)}"
