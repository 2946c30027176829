"""A validation in the terminal."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

from rich.console import Group, RenderableType

from analysis.report.layout import line, sections, table
from analysis.report.numbers import estimate_text, significant
from analysis.report.text import counted
from analysis.validate.grid import point_text
from analysis.validate.result import VERDICTS, Finding, Range, Validation
from sim.metrics import METRICS

_WORDS = {"confirmed": "holds", "refuted": "fails", "inconclusive": "is undecided", "unverifiable": "has no value"}


def headline(result: Validation) -> str:
    if len(result.lines()) == 1:
        return next(_range_sentences(result))
    if len(result.findings) == 1:
        (only,) = result.findings
        return f"The claim {only.text} is {only.verdict}: {only.reason}."
    tally = ", ".join(f"{result.count(verdict):,} {verdict}" for verdict in VERDICTS if result.count(verdict))
    return f"{counted(len(result.findings), 'claim')}: {tally}."


def summarise(result: Validation) -> Group:
    ranges = list(_range_sentences(result)) if len(result.lines()) > 1 else []
    stated = [f"Claim: {metric} = {text}" for metric, text in result.stated.items() if len(result.findings) > 1]
    exact = [f"Claims: the exact answers. Method: {result.method}"] if result.method else []
    reasons, footer = _lines(_reasons(result)), _lines(_footer(result))
    parts = [line(headline(result), "bold"), _lines(ranges), _lines(stated + exact), _table(result), reasons, footer]
    return sections(parts)


def _lines(texts: Iterable[str]) -> Group | None:
    return Group(*lines) if (lines := list(map(line, texts))) else None


def _range_sentences(result: Validation) -> Iterator[str]:
    for (metric, fixed), ranges in groupby(result.ranges, lambda each: (each.metric, each.fixed)):
        parts = [f"{_WORDS[each.verdict]} {_span(each, named=position == 0)}" for position, each in enumerate(ranges)]
        where = f"With {point_text(fixed)}, the" if fixed else "The"
        yield f"{where} claim on {metric} {', '.join(parts[:-1])}{' and ' if parts[:-1] else ''}{parts[-1]}."


def _span(found: Range, *, named: bool) -> str:
    low, high = significant(found.low, 6), significant(found.high, 6)
    if found.low == found.high:
        return f"at {found.parameter} = {low}" if named else f"at {low}"
    return f"{f'for {found.parameter} ' if named else ''}from {low} to {high}"


def _table(result: Validation) -> RenderableType:
    findings = result.findings
    simulated = [estimate_text(each.simulated) if each.simulated else ("", "") for each in findings]
    columns: list[tuple[str, str, list[str]]] = [
        ("Claim", "<", [(finding.metric or "") if result.grid else finding.id for finding in findings]),
        *((name, ">", [significant(finding.parameters[name], 6) for finding in findings]) for name in result.grid),
        ("Stated" if result.scenario else "Printed", ">", [_value(each.printed, 10) for each in findings]),
        ("Exact" if result.method else "Formula", ">", [_value(each.formula, _digits(each)) for each in findings]),
        ("Simulated", ">", [mean for mean, _ in simulated]),
        ("Interval", "<", [interval for _, interval in simulated]),
        ("Tolerance", ">", [_value(finding.tolerance, 2) for finding in findings]),
        ("Verdict", "<", [finding.verdict for finding in findings]),
    ]
    if not result.scenario:  # the papers' long ids and two values leave no room for it
        del columns[-2]
    headings, sides, cells = zip(*(column for column in columns if any(column[2])), strict=True)
    found = table(headings, zip(*cells, strict=True), "".join(sides))
    found.columns[-1].no_wrap = found.columns[0].no_wrap = True
    return found


def _value(value: float | None, digits: int) -> str:
    return "" if value is None else significant(value, digits)


def _digits(finding: Finding) -> int:
    """Enough to show a tenth of the tolerance."""
    if not finding.formula or not finding.tolerance:
        return 6
    least = 4 if abs(finding.formula) < 0.01 else 6  # leading zeros take room too
    return min(max(least, math.ceil(math.log10(abs(finding.formula)) - math.log10(finding.tolerance)) + 2), 15)


def _reasons(result: Validation) -> Iterator[str]:
    """For the verdicts that the table does not explain."""
    for finding in result.findings if len(result.findings) > 1 or result.grid else ():
        if finding.verdict == "inconclusive" or finding.simulated is None:
            yield f"{finding.id} is {finding.verdict}: {finding.reason.rstrip('.')}."


def _footer(result: Validation) -> Iterator[str]:
    if result.tolerance and result.tolerance.endswith("%"):
        shares = any(
            METRICS[each.metric].is_share and (each.claimed or 0) > 0.5 for each in result.findings if each.metric
        )
        yield f"Tolerance: {result.tolerance} of the claim{'; for a share above 0.5, of 1 minus the claim' * shares}."
    yield f"The intervals, and so the verdicts, hold all together with {100 * result.confidence:.10g}% confidence."
    histories = counted(result.replications, "history", "histories")
    yield f"{histories} in {significant(result.seconds, 2)} s, {result.engine} engine, seed {result.seed}."
