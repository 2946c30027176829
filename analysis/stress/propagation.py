"""Drawing from the doubts: the spread of each metric, Sobol indices, and the chance that a requirement fails."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import qmc

from analysis.stress import variance
from analysis.stress.cases import Case, stated_case
from analysis.stress.evaluator import BATCHES, Evaluator, Measured, affordable
from analysis.stress.findings import Risk, SobolIndex, Spread
from analysis.stress.uncertainty import Doubt, columns_of, draw, name_of
from sim import Estimate, Notice, RamsimError, Scenario
from sim.estimates.intervals import FEW, mean_of, proportion
from sim.estimates.moments import Floats
from sim.metrics import METRICS

_DESIGN, _ROWS, _SECOND_LOOK = 10, 11, 12  # streams
_FIRST_LOOK = 0.65  # share of the work
_LOOKS = 2
_MOST_ROWS_REFUSED = 0.02  # for Sobol indices, which need independent doubts


@dataclass(frozen=True)
class Propagated:
    draws: list[Measured]
    spread: dict[str, Spread]
    sobol: dict[str, dict[str, SobolIndex]]
    risks: dict[str, Risk]


def propagate(evaluator: Evaluator, scenario: Scenario, groups: Sequence[Doubt], draws: int, work: float) -> Propagated:
    designs: list[list[Case | None]] = []
    for uniforms in _designs(evaluator, groups, draws // 2):
        designs.append([])
        for case in draw(scenario, groups, uniforms):
            designs[-1].append(case)
            evaluator.simulator.heartbeat()
    refused = (designs[0] + designs[1]).count(None)
    if refused > draws / 2:
        raise RamsimError(f"stress.uncertain: {refused} of {draws} draws make no valid scenario; narrow the doubts")
    if refused:
        text = f"{refused} of {draws} draws make no valid scenario. The results are for the others."
        evaluator.warnings.append(Notice("invalid_draws", text))
    incomplete = np.array([None in row for row in zip(*designs, strict=True)])
    if len(designs) > 2 and incomplete.mean() > _MOST_ROWS_REFUSED:
        text = "There are no Sobol indices, since the refused draws make the doubts depend on each other."
        evaluator.warnings.append(Notice("no_sobol_indices", text))
        del designs[2:]
    designs.append([stated_case(scenario)] * len(incomplete))
    count = affordable(_FIRST_LOOK * work, [case for design in designs for case in design if case])
    samples = [_measured(evaluator, design, count, estimates=at < 2) for at, design in enumerate(designs)]
    if any(each and 1 < each.sample.count < FEW and each.case.limits for each in samples[0]):
        text = f"With only {count} histories a draw, the chance of failing is rough. More --effort helps."
        evaluator.warnings.append(Notice("few_histories_per_draw", text))
    spread, sobol = {}, {}
    for metric in evaluator.metrics:
        *raw, control = (_values(each, metric) for each in samples)
        a, b, *mixed = variance.controlled(raw, control)
        spread[metric] = _spread(evaluator, metric, a, b, control)
        for values in (a, b, *mixed):
            values[incomplete] = np.nan
        if mixed and (indices := variance.sobol(a, b, mixed, evaluator.confidence)):
            sobol[metric] = dict(zip(map(name_of, groups), indices, strict=True))
    drawn = _close_calls_repeated(
        evaluator, [each for each in samples[0] + samples[1] if each], (1 - _FIRST_LOOK) * work
    )
    return Propagated(drawn, spread, sobol, {name: _risk(evaluator, drawn, name) for name in drawn[0].case.limits})


def default_draws(groups: Sequence[Doubt], stated: Case, work: float, effort: float) -> int:
    """Fewer where each needs many cases, or where the histories of each would be too few."""
    designs = 3 + (len(groups) if len(groups) > 1 else 0)
    draws = 4096
    while draws > 128 and (
        draws * designs / 2 > 1300 * effort or affordable(_FIRST_LOOK * work, [stated], draws * designs / 2) < FEW
    ):
        draws //= 2
    return draws


def _designs(evaluator: Evaluator, groups: Sequence[Doubt], rows: int) -> list[Floats]:
    """Two independent sets of uniforms, then the first with each doubt in turn taken from the second."""
    width = sum(len(group.parameters) for group in groups)
    blocks = [qmc.Sobol(2 * width, seed=evaluator.generator(_DESIGN, block)) for block in range(variance.BLOCKS)]
    a, b = np.hsplit(np.vstack([block.random(rows // variance.BLOCKS) for block in blocks]), 2)
    designs = [a, b]
    for columns in columns_of(groups) if len(groups) > 1 else ():
        designs.append(a.copy())
        designs[-1][:, columns] = b[:, columns]
    return designs


def _measured(
    evaluator: Evaluator, design: Sequence[Case | None], count: int, *, estimates: bool
) -> list[Measured | None]:
    cases = [(case, (_ROWS, row)) for row, case in enumerate(design) if case]
    samples = iter(evaluator.measure(cases, count, estimates=estimates))
    return [next(samples) if case else None for case in design]


def _values(samples: Sequence[Measured | None], metric: str) -> Floats:
    return np.array([each.sample.batches_of(metric) if each else np.full(BATCHES, np.nan) for each in samples])


def _spread(evaluator: Evaluator, metric: str, a: Floats, b: Floats, control: Floats) -> Spread:
    values = np.vstack([a, b])
    values = values[~np.isnan(values[:, 0])]
    blocks = variance.by_block(np.column_stack([a.mean(axis=1), b.mean(axis=1)]))
    found = variance.spread(
        values,
        mean_of(blocks - blocks.mean() + values.mean(), evaluator.confidence, counted=True).single(),
        evaluator.confidence,
    )

    def possible(each: Estimate) -> Estimate:
        mean, low, high = np.clip([each.mean, each.low, each.high], 0, METRICS[metric].most).tolist()
        return Estimate(mean, low, high, each.std_error)

    # The control ties the draws to the mean of all rows, so that mean's error is in every percentile.
    level = mean_of(control.mean(axis=1), evaluator.confidence, counted=True).single()
    down, up = level.mean - level.low, level.high - level.mean
    widened = {
        name: replace(each, low=each.low - down, high=each.high + up) for name, each in found.percentiles.items()
    }
    mean = replace(found.mean, low=found.mean.low - down, high=found.mean.high + up)
    return replace(found, mean=possible(mean), percentiles={name: possible(each) for name, each in widened.items()})


def _close_calls_repeated(evaluator: Evaluator, draws: list[Measured], work: float) -> list[Measured]:
    """Draws too near a limit to call are simulated afresh, with many more histories."""
    for look in range(_LOOKS):
        near = [at for at, each in enumerate(draws) if each.is_undecided]
        if not near:
            break
        most = max(draws[at].sample.count for at in near)
        count = min(max(affordable(work / _LOOKS, [draws[at].case for at in near]), 2 * most), 16 * most)
        again = evaluator.measure([(draws[at].case, (_SECOND_LOOK, look, at)) for at in near], count)
        for at, sample in zip(near, again, strict=True):
            draws[at] = sample
    return draws


def _risk(evaluator: Evaluator, draws: Sequence[Measured], metric: str) -> Risk:
    verdicts, count = [each.verdict(metric) for each in draws], len(draws)
    failing, undecided = verdicts.count("fails"), verdicts.count("undecided")
    counts = np.array([failing, sum(each.margin(metric) < 0 for each in draws), failing + undecided])
    least, likely, most = proportion(counts / count, count, evaluator.confidence).estimates()
    return Risk(Estimate(likely.mean, least.low, most.high, likely.std_error), undecided / count, count)
