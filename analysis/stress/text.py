"""A stress test as people read it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.console import Group, RenderableType

from analysis.report.layout import line, sections, table
from analysis.report.numbers import estimate_text, mean_text, percent, significant
from analysis.stress import StressResult
from analysis.stress.cases import STATED
from analysis.stress.findings import BreakPoint, Findings, Outcome, Requirement, Spread, worst_of
from sim import Estimate
from sim.metrics import METRICS

MOST_BARS = 12
MOST_IN_FULL = 3  # scenarios

_MOST_CASES = 25  # in one table
_VERDICTS = {"holds": "holds", "fails": "FAILS", "undecided": "too close to call"}


def title(result: StressResult) -> str:
    return ", ".join(dict.fromkeys(scenario.name or name for name, scenario in result.scenarios.items()))


def label_of(result: StressResult, metric: str | None = None) -> str:
    """The heading of a metric; by default of the one ranked by."""
    first = next(iter(result.scenarios.values()))
    return METRICS[metric or result.metrics[0]].title(first.time_unit, first.currency)


def headline(result: StressResult) -> str:
    metric, first = result.metrics[0], result.policies[0]
    if result.run.partial:
        verdict = {"holds": "all hold", "fails": "are not all met", "undecided": "are undecided"}[result.verdict]
        return "The test was stopped early" + (f"; the requirements {verdict}." if first.requirements else ".")
    if len(result.policies) > 1:
        return _headline_of_several(result)
    if first.requirements:
        name, requirement = next(each for each in first.requirements.items() if each[1].verdict == first.verdict)
        if result.passed and len(first.requirements) > 1:
            return "Every requirement holds as stated" + (", and survives the doubts." if result.doubts else ".")
        return f"The requirement {limit_text(name, requirement)} {_verdict_text(requirement, result.run.risk)}."
    if spread := first.spread.get(metric):
        low, high = (_percentile_text(spread, end) for end in ("p5", "p95"))
        return f"Over the doubts, {metric} lies between {low} and {high} nine times in ten."
    sign = 1 if METRICS[metric].higher_is_better else -1
    worst = min([first.stated, *first.sweep, *first.stresses], key=lambda case: sign * case.metrics[metric].mean)
    stated, reached = (estimate_text(case.metrics[metric])[0] for case in (first.stated, worst))
    if not worst.changes or worst.changes[metric].low <= 0 <= worst.changes[metric].high:
        return f"As stated, {metric} is {stated}, and no case tried is shown to be worse."
    return f"As stated, {metric} is {stated}; the worst case tried, {worst.label}, takes it to {reached}."


def _verdict_text(requirement: Requirement, allowed: float) -> str:
    stated = {"holds": "holds", "fails": "fails", "undecided": "is too close to call"}[requirement.as_stated]
    if not requirement.risk:
        return f"{stated} as stated"
    joint = "but" if requirement.as_stated == "holds" and requirement.verdict != "holds" else "and"
    chance, limit = _chance(requirement.risk.chance), f"{100 * allowed:g}% is allowed"
    return f"{stated} as stated, {joint} has a chance of {chance} of failing over the doubts; {limit}"


def _headline_of_several(result: StressResult) -> str:
    metric = result.metrics[0]
    best, *others = sorted(result.policies, key=lambda findings: findings.standing[metric].regret.mean)
    regret = best.standing[metric].regret
    rivals = [each.name for each in others if each.standing[metric].regret.low <= regret.high]
    text = f"{best.name} has the least regret in {metric}, {_both(regret)}"
    if rivals:
        text += f", but cannot be told from {', '.join(rivals)}"
    if best.requirements:
        met = [findings.name for findings in result.policies if findings.verdict == "holds"]
        text += f"; the requirements are met by {'all' if result.passed else ', '.join(met) or 'none'}"
    return f"{text}."


def limit_text(metric: str, requirement: Requirement) -> str:
    least, most = (None if end is None else significant(end, 12) for end in (requirement.min, requirement.max))
    if least and most:
        return f"{least} ≤ {metric} ≤ {most}"
    return f"{metric} ≥ {least}" if least else f"{metric} ≤ {most}"


def summarise(result: StressResult) -> RenderableType:
    run, several = result.run, len(result.policies) > 1
    parts: list[RenderableType | None] = [Group(line(title(result), "bold"), line(headline(result)))]
    if result.run.partial:
        rows = [[each.name, _both(each.stated.metrics[result.metrics[0]])] for each in result.policies]
        parts.append(table(["As stated", label_of(result)], rows, "<<"))
    if result.policies[0].standing:
        parts += [_worst_cases(result, metric) for metric in _shown_metrics(result)]
    for findings in result.policies:
        found = [_requirements(findings, run.partial)]
        if len(result.policies) <= MOST_IN_FULL:
            found += _details(result, findings)
        if several and any(found):
            parts.append(line(f"Scenario {findings.name}", "bold underline"))
        parts += found
    if len(result.policies) > MOST_IN_FULL:
        parts.append(line("Each scenario's tornado, spread and break points are in --json and --out."))
    footer = f"{run.cases:,} cases, {run.replications:,} histories, seed {run.seed}, {significant(run.seconds, 2)} s."
    return sections([*parts, line(f"{footer} Intervals are at {100 * run.confidence:.10g}%.")])


def _shown_metrics(result: StressResult) -> list[str]:
    """Without the cost of a scenario that has none."""
    has_costs = any(each.stated.metrics["cost_rate"].mean for each in result.policies)
    return [metric for metric in result.metrics if has_costs or metric != "cost_rate" or metric == result.metrics[0]]


def _details(result: StressResult, findings: Findings) -> Iterator[RenderableType | None]:
    yield _cases("Sweep", findings.sweep, result) if len(result.swept) < 2 else _grid(result, findings)
    yield _spread(result, findings)
    yield _tornado(result, findings)
    yield _cases("Stress", findings.stresses, result)
    yield from (_sobol(result, findings, name) for name in dict.fromkeys([result.metrics[0], *findings.requirements]))
    yield _break_points(findings)


def _requirements(findings: Findings, is_partial: bool) -> RenderableType | None:
    if not findings.requirements:
        return None
    rows, notes, words = [], [], _VERDICTS | ({"undecided": "undecided"} if is_partial else {})
    for name, each in findings.requirements.items():
        chance = [_chance(each.risk.chance)] if each.risk else []
        rows.append([limit_text(name, each), _both(findings.stated.metrics[name]), *chance, words[each.verdict]])
        if each.risk and each.risk.undecided:
            share = f"For {name}, noise left {percent(each.risk.undecided)} of {each.risk.draws:,} draws"
            notes.append(line(f"{share} too near the limit to call; the interval allows for it."))
    headings = ["Requirement", "As stated", *(["Chance of failing"] if findings.spread else []), "Verdict"]
    return Group(table(headings, rows, "<" * len(headings)), *notes)


def _worst_cases(result: StressResult, metric: str) -> RenderableType:
    rows = []
    for findings in result.policies:
        each = findings.standing[metric]
        where = f"to {each.rival}, {_where(each.regret_case)}" if each.regret.mean else ""
        stated = estimate_text(findings.stated.metrics[metric])[0]
        rows.append([findings.name, stated, _both(each.worst), _both(each.regret)])
        rows.append(["", "", _where(each.worst_case), where])
    return table([label_of(result, metric), "As stated", "Worst case", "Greatest regret"], rows, "<><<")


def _where(label: str) -> str:
    return label if label == STATED else f"with {label}"


def _cases(heading: str, cases: Sequence[Outcome], result: StressResult) -> RenderableType | None:
    if not cases:
        return None
    metric, judged = result.metrics[0], bool(cases[0].verdicts)
    rows = [
        [case.label, _both(case.metrics[metric]), _change(case.changes[metric])]
        + ([_VERDICTS[worst_of(*case.verdicts.values())]] if judged else [])
        for case in cases
    ]
    headings = [heading, label_of(result), "Change", *(["Verdict"] if judged else [])]
    return table(headings, rows, "<" * len(headings))


def _grid(result: StressResult, findings: Findings) -> RenderableType | None:
    (down, rows), (across, columns) = result.swept.items()
    metric, marks = result.metrics[0], {"holds": " ", "fails": "!", "undecided": "?"}
    if not findings.sweep:
        return None
    if len(columns) > 7 or len(rows) > _MOST_CASES:
        return line(f"The sweep's {len(findings.sweep):,} points are in --json and --out.")
    cells = {
        tuple(case.parameters.values()): estimate_text(case.metrics[metric])[0]
        + marks[worst_of(*case.verdicts.values())]
        for case in findings.sweep
    }
    body = [[significant(row, 5), *(cells.get((row, column), "- ") for column in columns)] for row in rows]
    key = "; ! fails a requirement, ? is too close to call" if findings.requirements else ""
    return Group(
        line(f"{label_of(result)}, with {across} across{key}"),
        table([down, *(f"{significant(column, 5)} " for column in columns)], body, "<" + ">" * len(columns)),
    )


def _percentile_text(spread: Spread, name: str) -> str:
    """With few draws a tail's interval is very wide, and rounding by it would hide the spread."""
    own, near = spread.percentiles[name], (spread.percentiles["p95"].mean - spread.percentiles["p5"].mean) / 10
    low, high = max(own.low, own.mean - near), min(own.high, own.mean + near)
    narrowed = replace(own, low=low, high=high, std_error=min(own.std_error, near / 2))
    return estimate_text(narrowed if near > 0 else own)[0]


def _spread(result: StressResult, findings: Findings) -> RenderableType | None:
    rows = []
    for metric in _shown_metrics(result) if findings.spread else ():
        each = findings.spread[metric]
        ends = [_percentile_text(each, name) for name in ("p5", "p50", "p95")]
        rows.append([label_of(result, metric), *ends, significant(each.doubt_sd, 2), significant(each.noise_sd, 2)])
    headings = ["Over the doubts", "5%", "Median", "95%", "Sd from doubt", "Sd of noise"]
    return table(headings, rows, "<>>>>>") if rows else None


def _tornado(result: StressResult, findings: Findings) -> RenderableType | None:
    if not findings.tornado:
        return None
    metric, bars = result.metrics[0], findings.tornado[:MOST_BARS]
    rows = [[bar.name, _change(bar.low.changes[metric]), _change(bar.high.changes[metric])] for bar in bars]
    more = [line(f"... and {len(findings.tornado) - len(rows)} smaller")] if len(findings.tornado) > len(rows) else []
    return Group(table([f"Change in {label_of(result)}", *end_names(result)], rows, "<<<"), *more)


def end_names(result: StressResult) -> tuple[str, str]:
    uncertain = bool(result.doubts)
    return ("At its 5th percentile", "At its 95th percentile") if uncertain else ("Divided by 1.5", "Multiplied by 1.5")


def _sobol(result: StressResult, findings: Findings, metric: str) -> RenderableType | None:
    if metric not in findings.sobol:
        return None
    ranked = sorted(findings.sobol[metric].items(), key=lambda item: -item[1].total.mean)
    rows = [[name, _index(each.first_order), _index(each.total)] for name, each in ranked]
    return table([f"Sobol indices of {label_of(result, metric)}", "First order", "Total"], rows, "<<<")


def _break_points(findings: Findings) -> RenderableType | None:
    points = findings.break_points
    rows = [[each.parameter, significant(each.stated, 6), each.requirement, _break(each)] for each in points]
    return table(["Break points", "Stated", "Requirement", "Fails"], rows, "<><<") if rows else None


def _break(point: BreakPoint) -> str:
    if point.value is None:
        span = "from {} to {}".format(*(significant(end, 4) for end in point.searched))
        return f"too close to call {span}" if point.fails == "undecided" else f"{point.fails} {span}"
    digits = 9 if point.whole else 3
    ends = " to ".join("?" if end is None else significant(end, digits) for end in (point.low, point.high))
    if point.whole:
        return f"at {point.value:,.0f} and {point.fails}" + ("" if point.low == point.high else f" ({ends})")
    if point.low is None or point.high is None:
        return f"{point.fails} about {significant(point.value, 2)} ({ends})"
    return f"{point.fails} {_both(Estimate(point.value, point.low, point.high, 0.0))}"


def _both(estimate: Estimate) -> str:
    mean, interval = estimate_text(estimate)
    return mean if interval in ("", "no spread") else f"{mean} ({interval})"


def _change(estimate: Estimate) -> str:
    if not math.isfinite(estimate.high - estimate.low):
        return "unknown"
    if not estimate.mean:
        return "none seen"
    reach = max(estimate.mean - estimate.low, estimate.high - estimate.mean)
    return f"{'+' if estimate.mean > 0 else ''}{mean_text(estimate)}" + (f" ± {significant(reach, 2)}" if reach else "")


def _chance(chance: Estimate) -> str:
    return f"{percent(chance.mean)} ({percent(chance.low)} to {percent(chance.high)})"


def _index(index: Estimate) -> str:
    return f"{index.mean:.2f} ({math.floor(100 * index.low) / 100:.2f} to {math.ceil(100 * index.high) / 100:.2f})"
