"""A comparison in words and tables."""

from rich.console import Group, RenderableType

from analysis.compare import Comparison, Difference
from analysis.report.layout import line, sections, table
from analysis.report.numbers import alike, estimate_text, significant
from analysis.report.text import counted, listed
from sim import Estimate
from sim.metrics import METRICS

_EVERY_PAIR_UP_TO = 4  # alternatives


def headline(result: Comparison) -> str:
    """Which alternative is better in which metric, or that the histories cannot tell."""
    by_verdict: dict[tuple[str, str], list[str]] = {}
    for metric in result.compared:
        by_verdict.setdefault(_verdict(result, metric), []).append(metric.replace("_", " "))
    clauses = [f"{words} {' and '.join(metrics)}{end}" for (words, end), metrics in by_verdict.items()]
    sentence = "; ".join(clauses) + "."
    return "T" + sentence[1:] if sentence.startswith(("the histories", "there is")) else sentence


def _verdict(result: Comparison, metric: str) -> tuple[str, str]:
    """The words before and after the metric's name."""
    names, best, contenders = list(result.scenarios), result.best[metric], result.contenders(metric)
    if best is not None:
        others = [name for name in names if name != best]
        return f"{best} is better than {others[0] if len(others) == 1 else 'all the others'} in", ""
    if all(each.estimate.low == each.estimate.high == 0 for each in result.differences if each.metric == metric):
        return "there is no difference in", ""
    if len(contenders) == len(names):
        return "the histories cannot tell which is better in", ""
    if len(contenders) == 1:
        return f"{contenders[0]} leads in", ", though it is not shown to beat every other"
    among = " or ".join(contenders) if len(contenders) <= 3 else f"one of {listed(contenders, 3)}"
    return "the histories cannot tell which is best in", f" ({among})"


def shown_differences(result: Comparison, metric: str) -> list[Difference]:
    """Every pair of a few alternatives; of many, each against the one with the best estimate."""
    own = [each for each in result.differences if each.metric == metric]
    if len(result.scenarios) <= _EVERY_PAIR_UP_TO:
        return own
    sign = 1 if METRICS[metric].higher_is_better else -1
    leader = max(result.metrics, key=lambda name: sign * result.metrics[name][metric].mean)
    return [d if d.baseline == leader else _reversed(d) for d in own if leader in (d.alternative, d.baseline)]


def _reversed(d: Difference) -> Difference:
    turned = Estimate(-d.estimate.mean, -d.estimate.high, -d.estimate.low, d.estimate.std_error)
    return Difference(d.metric, d.baseline, d.alternative, turned, d.better, d.differing, d.pairing_gain)


def metric_title(result: Comparison, metric: str) -> str:
    first = next(iter(result.scenarios.values()))
    return METRICS[metric].title(first.time_unit, first.currency)


def summarise(result: Comparison) -> RenderableType:
    parts = [part for metric in result.compared for part in _tables(result, metric)]
    return sections([line(headline(result), "bold"), *parts, _footer(result)])


def _tables(result: Comparison, metric: str) -> tuple[RenderableType, RenderableType]:
    interval = f"{100 * result.run.confidence:.10g}% interval"
    levels = [[name, *estimate_text(own[metric])] for name, own in result.metrics.items()]
    differences = [
        [f"{each.alternative} minus {each.baseline}", *_signed_text(each.estimate), _better(each)]
        for each in shown_differences(result, metric)
    ]
    return (
        table([metric_title(result, metric), "Estimate", interval], levels, "<>>"),
        table(["Difference", "Estimate", "Joint interval", "Better"], differences, "<>><"),
    )


def _better(difference: Difference) -> str:
    if difference.better is not None:
        return difference.better
    return "the same" if difference.estimate.low == difference.estimate.high else "cannot tell"


def _signed_text(estimate: Estimate) -> tuple[str, str]:
    """Both ends keep two digits of their own, so that an interval clear of 0 never reads as touching it."""
    half_width = (estimate.high - estimate.low) / 2
    if min(abs(estimate.low), abs(estimate.high)) > half_width or not half_width:
        mean, interval = estimate_text(estimate)
    else:
        mean, low, high = alike([estimate.mean, estimate.low, estimate.high], 2)
        interval = f"{low} to {high}"
    return f"+{mean}" if estimate.mean > 0 and mean != "0" else mean, interval


def _footer(result: Comparison) -> Group:
    run, gains = result.run, [each.pairing_gain for each in result.differences if each.pairing_gain]
    lines = [
        f"{counted(run.replications, 'history', 'histories')} of each, seed {run.seed}, {run.engine} engine.",
        f"With {100 * run.confidence:.10g}% confidence, the joint intervals all hold at once"
        f" ({counted(len(result.differences), 'comparison')}).",
    ]
    if gains and max(gains) >= 1.5:
        span = " to ".join(dict.fromkeys(significant(gain, 2) for gain in (min(gains), max(gains))))
        lines.append(f"Independent runs would need {span} times as many histories.")
    return Group(*(line(text, "dim") for text in lines))
