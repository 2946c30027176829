"""Propagating uncertainty: the spread of each metric, Sobol indices, and the chance that a requirement fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from analysis.stress import variance
from analysis.stress.cases import Case, stated_case
from analysis.stress.evaluator import BATCHES, Evaluator, Kept, Measured, Stream, affordable
from analysis.stress.findings import Risk, SobolIndex, Spread
from analysis.stress.uncertainty import Doubt, columns_of, draw, name_of
from sim import Estimate, Notice, RamsimError, Scenario
from sim.estimates.intervals import FEW, proportion
from sim.estimates.moments import Floats
from sim.estimates.sample_tails import unseen_in_pool
from sim.metrics import METRICS

_DESIGN, _ROWS, _SECOND_LOOK = 10, 11, 12  # streams
_FIRST_LOOK = 0.65  # share of the work
_LOOKS = 2
_MOST_ROWS_REFUSED = 0.02  # for Sobol indices, which need independent doubts


@dataclass(frozen=True)
class Propagated:
    """The measured draws, and what they show by metric."""

    draws: list[Measured]
    spread: dict[str, Spread]
    sobol: dict[str, dict[str, SobolIndex]]
    risks: dict[str, Risk]


def propagate(evaluator: Evaluator, scenario: Scenario, groups: Sequence[Doubt], draws: int, work: float) -> Propagated:
    designs: list[list[Case | None]] = []
    for uniforms in _designs(evaluator, groups, draws // 2):
        evaluator.simulator.heartbeat()
        designs.append(list(draw(scenario, groups, uniforms)))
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
    samples = [_measured(evaluator, each, count, "batches" if i > 1 else "estimates") for i, each in enumerate(designs)]
    if any(each and 1 < each.sample.count < FEW and each.case.limits for each in samples[0]):
        text = f"With only {count} histories a draw, the chance of failing is rough. More --effort helps."
        evaluator.warnings.append(Notice("few_histories_per_draw", text))
    spread, sobol, drawn = {}, {}, [each for each in samples[0] + samples[1] if each]
    for metric in evaluator.metrics:
        *raw, control = (_values(each, metric) for each in samples)
        a, b, *mixed = variance.controlled(raw, control)
        unseen = unseen_in_pool([each.sample for each in drawn], METRICS[metric], evaluator.confidence)
        unseen *= -1 if METRICS[metric].complement else 1
        spread[metric] = variance.spread(a, b, control, METRICS[metric].most, evaluator.confidence, unseen)
        for values in (a, b, *mixed):
            values[incomplete] = np.nan
        if mixed and (indices := variance.sobol(a, b, mixed, evaluator.confidence)):
            sobol[metric] = dict(zip(map(name_of, groups), indices, strict=True))
    _repeat_close_calls(evaluator, drawn, (1 - _FIRST_LOOK) * work)
    return Propagated(drawn, spread, sobol, {name: _risk(evaluator, drawn, name) for name in drawn[0].case.limits})


def default_draws(groups: Sequence[Doubt], stated: Case, work: float, effort: float) -> int:
    """The number of draws: fewer where each needs many cases, or where the histories of each would be too few."""
    draws, cases = 4096, (3 + (len(groups) if len(groups) > 1 else 0)) / 2  # for each draw
    most, first_look = 1300 * effort, _FIRST_LOOK * work
    while draws > 128 and (draws * cases > most or affordable(first_look, [stated], draws * cases) < FEW):
        draws //= 2
    return draws


def _designs(evaluator: Evaluator, groups: Sequence[Doubt], rows: int) -> list[Floats]:
    """Two independent sets of uniforms, then the first with each group in turn taken from the second."""
    width = sum(len(group.parameters) for group in groups)
    blocks = [qmc.Sobol(2 * width, seed=evaluator.generator(_DESIGN, block)) for block in range(variance.BLOCKS)]
    a, b = np.hsplit(np.vstack([block.random(rows // variance.BLOCKS) for block in blocks]), 2)
    designs = [a, b]
    for columns in columns_of(groups) if len(groups) > 1 else ():
        designs.append(a.copy())
        designs[-1][:, columns] = b[:, columns]
    return designs


def _measured(evaluator: Evaluator, design: Sequence[Case | None], count: int, keep: Kept) -> list[Measured | None]:
    streams: list[Stream] = [(_ROWS, row) for row, case in enumerate(design) if case]
    samples = iter(evaluator.measure([case for case in design if case], streams, count, keep))
    return [next(samples) if case else None for case in design]


def _values(samples: Sequence[Measured | None], metric: str) -> Floats:
    return np.array([each.sample.batches_of(metric) if each else np.full(BATCHES, np.nan) for each in samples])


def _repeat_close_calls(evaluator: Evaluator, draws: list[Measured], work: float) -> None:
    """Draws too near a limit to call are simulated afresh, with many more histories."""
    for look in range(_LOOKS):
        near = [at for at, each in enumerate(draws) if each.is_undecided]
        if not near:
            break
        most = max(draws[at].sample.count for at in near)
        count = min(max(affordable(work / _LOOKS, [draws[at].case for at in near]), 2 * most), 16 * most)
        again = evaluator.measure([draws[at].case for at in near], [(_SECOND_LOOK, look, at) for at in near], count)
        for at, sample in zip(near, again, strict=True):
            draws[at] = sample


def _risk(evaluator: Evaluator, draws: Sequence[Measured], metric: str) -> Risk:
    verdicts, count = [each.verdict(metric) for each in draws], len(draws)
    failing, undecided = verdicts.count("fails"), verdicts.count("undecided")
    counts = np.array([failing, sum(each.margin(metric) < 0 for each in draws), failing + undecided])
    least, likely, most = proportion(counts / count, count, evaluator.confidence).estimates()
    return Risk(Estimate(likely.mean, least.low, most.high, likely.std_error), undecided / count, count)
