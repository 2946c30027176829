"""The result of a search as terminal text."""

from rich.console import Group, RenderableType

from analysis.optimize import OptimizeResult
from analysis.optimize.space import values_text
from analysis.report.layout import line, sections, table
from analysis.report.numbers import EXACT_DIGITS, estimate_text, percent, significant
from analysis.report.text import counted
from sim import Estimate
from sim.metrics import METRICS

ALGORITHM_NAMES = {"nsga2": "NSGA-II", "mopso": "MOPSO"}

_WIDTH = 100


def headline(result: OptimizeResult) -> str:
    """The answer in one sentence."""
    so_far = " so far" if result.run.partial else ""
    if best := result.best:
        (name,) = result.objectives
        found = f"{values_text(best.parameters)}, with {_label(name)} {_estimate(best.metrics[name], best.exact)}"
        if result.maintenance_pays is False:
            return f"Maintenance does not pay; within the ranges, the best is {found}."
        return f"The best{so_far} is {found}."
    if closest := result.closest:
        misses = " and ".join(
            f"{_label(name)} is {_estimate(closest.metrics[name], closest.exact)} but must be {_limits(result, name)}"
            for name in closest.unmet
        )
        return f"Nothing is shown to be feasible{so_far}: at the closest, {values_text(closest.parameters)}, {misses}."
    objectives = " and ".join(map(_label, result.objectives))
    return f"The Pareto front of {objectives}{so_far} has {counted(len(result.front), 'candidate')}."


def metric_title(result: OptimizeResult, metric: str) -> str:
    return METRICS[metric].title(result.scenario.time_unit, result.scenario.currency)


def summarise(result: OptimizeResult) -> RenderableType:
    title = [line(result.scenario.title, "bold"), line(headline(result))]
    ties = "A tie is not shown to be worse, nor to break a limit." if result.ties else None
    return sections(
        [
            Group(*title, *map(line, _gain(result))),
            _candidates(result),
            Group(*(line(text) for text in (ties, *_method(result)) if text)),
        ]
    )


def _gain(result: OptimizeResult) -> list[str]:
    best, start = result.best, result.start
    if not best or not start or not best.gain:
        return []
    if best.parameters == start.parameters:
        return ["That is the starting policy."]
    ((name, gain),) = best.gain.items()
    text = f"Its gain over the starting policy is {_estimate(gain, best.exact and start.exact)}"
    if gain.low <= 0 <= gain.high:
        text += ", which cannot be told from none"
    elif start.metrics[name].mean:
        text += f", or {percent(gain.mean / start.metrics[name].mean)}"
    return [f"{text}{'; the start is not shown to meet the limits' if start.unmet else ''}."]


def _candidates(result: OptimizeResult) -> RenderableType:
    roles, metrics = list(result.roles()), result.studied_metrics
    parameters = list(roles[0][1].parameters)
    rows = [
        [
            role + ("*" if each.unmet else ""),
            *(significant(value, 10) for value in each.parameters.values()),
            *(_estimate(each.metrics[name], each.exact) for name in metrics),
        ]
        for role, each in roles
    ]
    headings = ["", *parameters, *(metric_title(result, name) for name in metrics)]
    if sum(max(map(len, column)) + 2 for column in zip(headings, *rows, strict=True)) > _WIDTH:
        rows = [half for row in rows for half in _on_two_lines(row)]
    grid = table(headings, rows, "<" * len(headings))
    if unmet := dict.fromkeys(name for _, each in roles for name in each.unmet):
        limits = " and ".join(f"{_label(name)} {_limits(result, name)}" for name in unmet)
        return Group(grid, line(f"* not shown to keep {limits}"))
    return grid


def _on_two_lines(row: list[str]) -> list[list[str]]:
    """The means, and beneath them their intervals."""
    cells = [cell.partition(" (") for cell in row]
    return [[mean for mean, _, _ in cells], [interval and f"({interval}" for _, _, interval in cells]]


def _method(result: OptimizeResult) -> list[str]:
    run = result.run
    how = ALGORITHM_NAMES.get(run.algorithm, run.algorithm)
    spent = [f"{run.exact_candidates:,} solved exactly"] if run.exact_candidates else []
    spent += [f"{run.replications:,} histories"] if run.replications else []
    resumed = "; resumed" if run.resumed else ""
    lines = [
        f"Tried {run.candidates:,} candidates by {how} ({', '.join(spent) or 'no histories'}) "
        f"in {significant(run.seconds, 2)} s; seed {run.seed}{resumed}."
    ]
    if run.confirmation_replications:
        lines.append(
            f"The {100 * run.confidence:.10g}% intervals come from {run.confirmation_replications:,} fresh histories "
            f"(seed {run.confirmation_seed})."
        )
    if any(each.exact for _, each in result.roles()):
        lines.append("A figure with no interval is exact.")
    return lines


def _label(metric: str) -> str:
    """The metric's label, for the middle of a sentence."""
    label = METRICS[metric].label
    return label if label.isupper() else label.lower()


def _estimate(estimate: Estimate, exact: bool) -> str:
    if exact and estimate.high - estimate.low <= 1e-5 * abs(estimate.mean):
        return significant(estimate.mean, 9 if 0.999 < estimate.mean < 1 else EXACT_DIGITS)
    mean, interval = estimate_text(estimate)
    return f"{mean} ({interval})" if interval else "unknown"


def _limits(result: OptimizeResult, name: str) -> str:
    assert result.scenario.optimize
    limits = result.scenario.optimize.subject_to[name]
    ends = {"at least": limits.min, "at most": limits.max}
    return " and ".join(f"{words} {significant(end, 12)}" for words, end in ends.items() if end is not None)
