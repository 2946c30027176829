"""One policy put through every stress."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.stress import standard
from analysis.stress.bench import Bench, Sample, affordable, judge
from analysis.stress.break_points import break_points
from analysis.stress.cases import Axis, Case, parameter_axis, stated_case
from analysis.stress.doubts import Doubt
from analysis.stress.findings import Bar, Findings, Outcome, Requirement, Risk, worst_of
from analysis.stress.propagation import Propagated, propagate
from analysis.stress.sweeps import swept_cases
from analysis.stress.tornado import doubted_ends
from sim import Scenario
from sim.model.studies import Limits

_STATED, _AGAIN, _CASES, _BREAKS = 0, 1, 2, 3  # streams
_MOST_NOISE = 0.5  # as a share of the doubts' standard deviation


@dataclass(frozen=True)
class Programme:
    """What every policy is put through."""

    doubts: Sequence[Doubt]
    grid: Mapping[str, Sequence[float]]
    draws: int
    risk: float


def shares_of_work(doubts: bool, sweep: bool, required: bool) -> dict[str, float]:
    weights = {"stated": 1, "cases": 1 if doubts and not sweep else 5, "draws": 10 * doubts, "breaks": 4 * required}
    return {part: weight / sum(weights.values()) for part, weight in weights.items()}


def try_policy(
    bench: Bench, name: str, scenario: Scenario, programme: Programme, work: float
) -> tuple[Findings, list[Sample]]:
    """The findings, and a sample of each case that the policy met."""
    case, doubts, grid = stated_case(scenario), programme.doubts, programme.grid
    works = {part: work * share for part, share in shares_of_work(bool(doubts), bool(grid), bool(case.limits)).items()}
    stated = _as_stated(bench, case, works["stated"])

    swept, stresses = swept_cases(scenario, grid, bench.warnings), []
    ends = list(doubted_ends(bench, scenario, doubts, works["stated"]))
    if not doubts and not grid:
        ends = list(standard.standard_ends(case, bench.warnings))
        stresses = standard.standard_stresses(case, bench.warnings)
    cases = [case, *swept, *stresses, *(end for _, *both in ends for end in both)]
    count = affordable(works["cases"], cases)
    samples = {id(each.case): each for each in bench.measure_all([(each, (_CASES,)) for each in cases], count)}

    def outcome(of: Case) -> Outcome:
        sample = samples[id(of)]
        return sample.outcome({metric: bench.difference(sample, samples[id(case)], metric) for metric in bench.metrics})

    bars = [Bar(label, outcome(low), outcome(high)) for label, low, high in ends]
    drawn = (
        propagate(bench, scenario, doubts, programme.draws, works["draws"]) if doubts else Propagated([], {}, {}, {})
    )
    axes = _axes(scenario, programme) if case.limits else []
    findings = Findings(
        name=name,
        stated=stated.outcome(),
        requirements={key: _requirement(stated, key, drawn.risks.get(key), programme.risk) for key in case.limits},
        sweep=tuple(map(outcome, swept)),
        tornado=tuple(sorted(bars, key=lambda bar: -bar.swing(bench.metrics[0]))),
        stresses=tuple(map(outcome, stresses)),
        spread=drawn.spread,
        sobol=drawn.sobol,
        break_points=tuple(
            point for axis in axes for point in break_points(bench, axis, works["breaks"] / len(axes), (_BREAKS,))
        ),
        draws=tuple(each.outcome() for each in drawn.draws),
        standing={},
    )
    _warn_of_noise(bench, findings, len(doubts))
    return findings, [*drawn.draws, *samples.values()]


def _as_stated(bench: Bench, case: Case, work: float) -> Sample:
    sample = bench.measure(case, (_STATED,), affordable(work, [case]))
    if "undecided" in map(sample.verdict, case.limits):
        sample = bench.measure(case, (_AGAIN,), affordable(8 * work, [case]))
    bench.warnings += [each.replace("--rare", "ramsim run --rare") for each in sample.cautions]
    return sample


def _requirement(stated: Sample, metric: str, risk: Risk | None, allowed: float) -> Requirement:
    limits, verdict = stated.case.limits[metric], stated.verdict(metric)
    overall = worst_of(verdict, judge(risk.chance, Limits(max=allowed))) if risk else verdict
    return Requirement(limits.min, limits.max, verdict, risk, overall)


def _axes(scenario: Scenario, programme: Programme) -> list[Axis]:
    """A swept parameter is searched over its sweep; one in doubt, over its distribution and well beyond."""
    ranges = {}
    for doubt in programme.doubts:
        tails = doubt.values(np.outer([0.001, 0.999], np.ones(len(doubt.parameters))))
        for name, ends in zip(doubt.parameters, tails.T.tolist(), strict=True):
            reach = [*ends, scenario.parameters[name] / standard.REACH, scenario.parameters[name] * standard.REACH]
            ranges[name] = min(reach), max(reach)
    ranges |= {name: (values[0], values[-1]) for name, values in programme.grid.items()}
    axes = [parameter_axis(scenario, name, *ends) for name, ends in ranges.items()]
    return axes or standard.standard_axes(stated_case(scenario))


def _warn_of_noise(bench: Bench, findings: Findings, doubts: int) -> None:
    for metric, spread in findings.spread.items():
        if metric not in (bench.metrics[0], *findings.requirements):
            continue
        if spread.noise_sd > _MOST_NOISE * spread.doubt_sd:
            lacking = ", and it has no Sobol indices" if doubts > 1 and metric not in findings.sobol else ""
            bench.warnings.append(
                f"The noise in each draw's {metric} (sd {spread.noise_sd:.2g}) is large beside the doubts' effect "
                f"(sd {spread.doubt_sd:.2g}), so its percentiles are rough{lacking}. More --effort helps."
            )
        elif not spread.doubt_sd:
            bench.warnings.append(f"No draw changed {metric}: the doubts do not touch it, or the events are too rare.")
    for metric, requirement in findings.requirements.items():
        if requirement.verdict == "undecided":
            bench.warnings.append(
                f"The requirement on {metric} is too close to call, so it is not met. More --effort may decide it."
            )
