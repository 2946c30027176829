"""Each scenario's worst case, and its regret: the most by which a rival beats it in any one case.

The worst of many noisy estimates looks worse than it is. So a shortlist of cases is measured again, and the case
chosen from it is measured a third time, on histories that played no part in the choice.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.stress.evaluator import Evaluator, Kept, Measured, affordable
from analysis.stress.findings import WorstCase
from sim import Estimate, Notice
from sim.estimates.moments import Floats, Positions
from sim.estimates.pairing import difference
from sim.metrics import METRICS

_SHORTLIST = 4
_CHOOSING, _CONFIRMING = 30, 31  # streams


def worst_cases(
    evaluator: Evaluator, seen: Mapping[str, Sequence[Measured]], work: float
) -> dict[str, dict[str, WorstCase]]:
    """The worst case and the regret, by scenario and then by metric."""
    rows = _common_cases(evaluator, seen)
    listed = sorted({at for metric in evaluator.metrics for at in _extremes(rows, metric, _SHORTLIST).ravel().tolist()})
    rows = _again(evaluator, [rows[at] for at in listed], _CHOOSING, work / 2)
    picks = {metric: _extremes(rows, metric, 1)[:, 0].tolist() for metric in evaluator.metrics}
    chosen = sorted({at for each in picks.values() for at in each})
    final = dict(zip(chosen, _again(evaluator, [rows[at] for at in chosen], _CONFIRMING, work / 2), strict=True))
    names = list(seen)
    found: dict[str, dict[str, WorstCase]] = {name: {} for name in names}
    for metric, pick in picks.items():
        for place, name in enumerate(names):
            worst, at = final[pick[place]][place], pick[len(names) + place]
            rival = next(int(other) for other in np.argsort(_losses(rows, metric)[at]) if other != place)
            ours, theirs = final[at][place], final[at][rival]
            larger, smaller = (theirs, ours) if METRICS[metric].higher_is_better else (ours, theirs)
            gap = difference(larger.sample, smaller.sample, metric, evaluator.confidence)
            regret = Estimate(max(gap.mean, 0.0), max(gap.low, 0.0), max(gap.high, 0.0), gap.std_error)
            estimate = worst.sample.estimates[metric]
            found[name][metric] = WorstCase(estimate, worst.case.label, regret, ours.case.label, names[rival])
    return found


def _common_cases(evaluator: Evaluator, seen: Mapping[str, Sequence[Measured]]) -> list[list[Measured]]:
    by_label = [{each.case.label: each for each in own} for own in seen.values()]
    labels = dict.fromkeys(label for each in by_label for label in each)
    if lacking := [label for label in labels if not all(label in each for each in by_label)]:
        more = f"; and {len(lacking) - 3} more" if len(lacking) > 3 else ""
        text = f"Worst cases and regrets leave out what does not apply to every policy: {'; '.join(lacking[:3])}{more}."
        evaluator.warnings.append(Notice("cases_not_shared", text))
    return [[each[label] for each in by_label] for label in labels if label not in lacking]


def _losses(rows: Sequence[Sequence[Measured]], metric: str) -> Floats:
    """Shaped (cases, scenarios), and signed so that less is better."""
    means = np.array([[each.sample.estimates[metric].mean for each in row] for row in rows])
    return -means if METRICS[metric].higher_is_better else means


def _extremes(rows: Sequence[Sequence[Measured]], metric: str, count: int) -> Positions:
    """The positions of each scenario's worst cases, and then of each scenario's greatest regrets."""
    losses = _losses(rows, metric).T
    regrets = [own - np.delete(losses, place, axis=0).min(axis=0) for place, own in enumerate(losses)]
    return np.asarray(np.argsort(-np.vstack([losses, *regrets]), axis=1, kind="stable")[:, :count])


def _again(evaluator: Evaluator, rows: Sequence[Sequence[Measured]], stream: int, work: float) -> list[list[Measured]]:
    cases = [each.case for row in rows for each in row]
    keep: Kept = "values" if stream == _CONFIRMING else "estimates"
    measured = iter(evaluator.measure(cases, (stream,), affordable(work, cases), keep))
    return [[next(measured) for _ in row] for row in rows]
