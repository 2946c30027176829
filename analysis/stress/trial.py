"""One policy put through every stress."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from analysis.stress import standard
from analysis.stress.bench import Bench, Measured, affordable
from analysis.stress.break_points import break_points
from analysis.stress.cases import Axis, Case, parameter_axis, stated_case
from analysis.stress.doubts import Doubt
from analysis.stress.findings import Bar, Findings, Outcome, Requirement, judge, worst_of
from analysis.stress.propagation import Propagated, propagate
from analysis.stress.sweeps import swept_cases
from analysis.stress.tornado import doubted_ends
from sim import Limits, Notice, Scenario
from sim.estimates.pairing import difference
from sim.estimates.sample import kept_values
from sim.running.measurement import Measurement

_STATED, _AGAIN, _CASES, _BREAKS = 0, 1, 2, 3  # streams
_MOST_NOISE = 0.5  # as a share of the doubts' standard deviation


@dataclass(frozen=True)
class Programme:
    """What every policy is put through."""

    doubts: Sequence[Doubt]
    grid: Mapping[str, Sequence[float]]
    draws: int
    risk: float
    work: float  # in forecast events


def shares_of_work(doubts: bool, sweep: bool, required: bool) -> dict[str, float]:
    weights = {"stated": 1, "cases": 1 if doubts and not sweep else 5, "draws": 10 * doubts, "breaks": 4 * required}
    return {part: weight / sum(weights.values()) for part, weight in weights.items()}


class Trial:
    """One scenario's stress test, in parts. Each part adds to the findings only once it is finished.

    Attributes:
        first_look: the histories as stated, which the study brings to `first_count` before any other part.
        seen: every case that the scenario has met, for its worst case and its regret.
    """

    def __init__(self, bench: Bench, scenario: Scenario, programme: Programme) -> None:
        self.bench, self._scenario, self._programme, self._case = bench, scenario, programme, stated_case(scenario)
        shares = shares_of_work(bool(programme.doubts), bool(programme.grid), bool(self._case.limits))
        self._works = {part: programme.work * share for part, share in shares.items()}
        case = bench.to_simulate(self._case, (_STATED,))
        self.first_look = bench.simulator.start(Measurement(case, digest=partial(kept_values, case.plant, ())))
        count = max(affordable(self._works["stated"], [self._case]), bench.simulator.least_histories([case]))
        self.first_count = 1 if case.is_exact else count
        self.seen: list[Measured] = []
        self._second_look: Measured | None = None
        self._drawn = Propagated([], {}, {}, {})
        self._found: dict[str, Any] = {}

    def stated(self) -> Measured:
        bench = self.bench
        return self._second_look or Measured(
            self._case, self.first_look.sample(bench.metrics, bench.confidence, bench.time_unit)
        )

    def look_again(self) -> None:
        """A close call as stated is simulated afresh, with eight times the work."""
        if self.stated().is_undecided:
            count = affordable(8 * self._works["stated"], [self._case])
            (self._second_look,) = self.bench.measure([(self._case, (_AGAIN,))], count)

    def vary(self) -> None:
        """The sweep, the tornado and the standard stresses, all on the same histories."""
        bench, case, doubts, grid = self.bench, self._case, self._programme.doubts, self._programme.grid
        swept, stresses = swept_cases(self._scenario, grid, bench.warnings), []
        ends = list(doubted_ends(bench, self._scenario, doubts, self._works["stated"]))
        if not doubts and not grid:
            ends = list(standard.standard_ends(case, bench.warnings))
            stresses = standard.standard_stresses(case, bench.warnings)
        cases = [case, *swept, *stresses, *(end for _, *both in ends for end in both)]
        measured = bench.measure(
            [(each, (_CASES,)) for each in cases], affordable(self._works["cases"], cases), paired=True
        )
        samples = {id(each.case): each.sample for each in measured}

        def outcome(of: Case) -> Outcome:
            own, stated = samples[id(of)], samples[id(case)]
            changes = {metric: difference(own, stated, metric, bench.confidence) for metric in bench.metrics}
            return Measured(of, own).outcome(bench.metrics, changes)

        bars = [Bar(label, outcome(low), outcome(high)) for label, low, high in ends]
        tornado = tuple(sorted(bars, key=lambda bar: -bar.swing(bench.metrics[0])))
        self._found |= {
            "sweep": tuple(map(outcome, swept)),
            "tornado": tornado,
            "stresses": tuple(map(outcome, stresses)),
        }
        self.seen = [Measured(each.case, replace(each.sample, values={})) for each in measured]

    def draw(self) -> None:
        if doubts := self._programme.doubts:
            self._drawn = propagate(self.bench, self._scenario, doubts, self._programme.draws, self._works["draws"])
            self.seen[:0] = self._drawn.draws

    def find_break_points(self) -> None:
        axes = _axes(self._scenario, self._programme) if self._case.limits else []
        self._found["break_points"] = break_points(self.bench, axes, self._works["breaks"], (_BREAKS,))

    def findings(self) -> tuple[Findings, list[Notice]]:
        """What the finished parts have found, and the warnings about it."""
        bench, drawn, measured = self.bench, self._drawn, self.stated()
        stated, requirements = measured.outcome(bench.metrics), {}
        if self.first_look.count < self.first_count:  # the other histories could overturn any verdict
            stated = replace(stated, verdicts=dict.fromkeys(stated.verdicts, "undecided"))
        for metric, limits in self._case.limits.items():
            verdicts, risk = [stated.verdicts[metric]], drawn.risks.get(metric)
            if self._programme.doubts:
                verdicts.append(judge(risk.chance, Limits(max=self._programme.risk)) if risk else "undecided")
            requirements[metric] = Requirement(limits.min, limits.max, verdicts[0], risk, worst_of(*verdicts))
        draws = tuple(each.outcome(bench.metrics) for each in drawn.draws)
        found = Findings(
            bench.name, stated, requirements, spread=drawn.spread, sobol=drawn.sobol, draws=draws, **self._found
        )
        return found, [
            *measured.sample.notices,
            *bench.warnings,
            *_noise_notices(bench, found, len(self._programme.doubts)),
        ]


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


def _noise_notices(bench: Bench, findings: Findings, doubts: int) -> Iterator[Notice]:
    for metric, spread in findings.spread.items():
        if metric not in (bench.metrics[0], *findings.requirements):
            continue
        if spread.noise_sd > _MOST_NOISE * spread.doubt_sd:
            lacking = ", and it has no Sobol indices" if doubts > 1 and metric not in findings.sobol else ""
            yield Notice(
                "noisy_draws",
                f"The noise in each draw's {metric} (sd {spread.noise_sd:.2g}) is large beside the doubts' effect "
                f"(sd {spread.doubt_sd:.2g}), so its percentiles are rough{lacking}. More --effort helps.",
            )
        elif not spread.doubt_sd:
            text = f"No draw changed {metric}: the doubts do not touch it, or the events are too rare."
            yield Notice("draws_change_nothing", text)
    for metric, requirement in findings.requirements.items():
        if requirement.verdict == "undecided" and not bench.simulator.stopped_by:
            text = f"The requirement on {metric} is too close to call, so it is not met. More --effort may decide it."
            yield Notice("requirement_undecided", text)
