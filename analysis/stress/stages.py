"""One policy put through every stress."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from analysis.stress import standard
from analysis.stress.break_points import break_points
from analysis.stress.cases import Axis, Case, parameter_axis, stated_case
from analysis.stress.evaluator import Evaluator, Measured, affordable
from analysis.stress.findings import Bar, Findings, Outcome, Requirement, judge, worst_of
from analysis.stress.propagation import Propagated, propagate
from analysis.stress.sweeps import swept_cases
from analysis.stress.tornado import uncertain_ends
from analysis.stress.uncertainty import Doubt
from sim import Limits, Notice, Scenario
from sim.estimates.pairing import difference
from sim.estimates.sample import kept_values
from sim.running.measurement import Measurement

_STATED, _AGAIN, _CASES, _BREAKS = 0, 1, 2, 3  # streams
_MOST_NOISE = 0.5  # as a share of the doubts' standard deviation


@dataclass(frozen=True)
class Settings:
    """What every policy is put through."""

    groups: Sequence[Doubt]
    grid: Mapping[str, Sequence[float]]
    draws: int
    risk: float
    work: float  # in forecast events


def shares_of_work(groups: bool, sweep: bool, required: bool) -> dict[str, float]:
    weights = {"stated": 1, "cases": 1 if groups and not sweep else 5, "draws": 10 * groups, "breaks": 4 * required}
    return {part: weight / sum(weights.values()) for part, weight in weights.items()}


class Stages:
    """One scenario's stress test, in parts. Each part adds to the findings only once it is finished.

    Attributes:
        first_look: the histories as stated, which the study brings to `first_count` before any other part.
        seen: every case that the scenario has met, for its worst case and its regret.
    """

    def __init__(self, evaluator: Evaluator, scenario: Scenario, settings: Settings) -> None:
        self.evaluator, self._scenario, self._settings, self._case = (
            evaluator,
            scenario,
            settings,
            stated_case(scenario),
        )
        shares = shares_of_work(bool(settings.groups), bool(settings.grid), bool(self._case.limits))
        self._works = {part: settings.work * share for part, share in shares.items()}
        case = evaluator.to_simulate(self._case, (_STATED,))
        self.first_look = evaluator.simulator.start(Measurement(case, digest=partial(kept_values, case.plant, ())))
        count = max(affordable(self._works["stated"], [self._case]), evaluator.simulator.least_histories([case]))
        self.first_count = 1 if case.is_exact else count
        self.seen: list[Measured] = []
        self._second_look: Measured | None = None
        self._drawn = Propagated([], {}, {}, {})
        self._found: dict[str, Any] = {}

    def stated(self) -> Measured:
        evaluator = self.evaluator
        return self._second_look or Measured(
            self._case, self.first_look.sample(evaluator.metrics, evaluator.confidence, evaluator.time_unit)
        )

    def look_again(self) -> None:
        """A close call as stated is simulated afresh, with eight times the work."""
        if self.stated().is_undecided:
            count = affordable(8 * self._works["stated"], [self._case])
            (self._second_look,) = self.evaluator.measure([(self._case, (_AGAIN,))], count)

    def vary(self) -> None:
        """The sweep, the tornado and the standard stresses, all on the same histories."""
        evaluator, case, groups, grid = self.evaluator, self._case, self._settings.groups, self._settings.grid
        swept, stresses = swept_cases(self._scenario, grid, evaluator.warnings), []
        ends = list(uncertain_ends(evaluator, self._scenario, groups, self._works["stated"]))
        if not groups and not grid:
            ends = list(standard.standard_ends(case, evaluator.warnings))
            stresses = standard.standard_stresses(case, evaluator.warnings)
        cases = [case, *swept, *stresses, *(end for _, *both in ends for end in both)]
        measured = evaluator.measure(
            [(each, (_CASES,)) for each in cases], affordable(self._works["cases"], cases), paired=True
        )
        samples = {id(each.case): each.sample for each in measured}

        def outcome(of: Case) -> Outcome:
            own, stated = samples[id(of)], samples[id(case)]
            changes = {metric: difference(own, stated, metric, evaluator.confidence) for metric in evaluator.metrics}
            return Measured(of, own).outcome(evaluator.metrics, changes)

        bars = [Bar(label, outcome(low), outcome(high)) for label, low, high in ends]
        tornado = tuple(sorted(bars, key=lambda bar: -bar.swing(evaluator.metrics[0])))
        self._found |= {
            "sweep": tuple(map(outcome, swept)),
            "tornado": tornado,
            "stresses": tuple(map(outcome, stresses)),
        }
        self.seen = [Measured(each.case, replace(each.sample, values={})) for each in measured]

    def draw(self) -> None:
        if groups := self._settings.groups:
            self._drawn = propagate(self.evaluator, self._scenario, groups, self._settings.draws, self._works["draws"])
            self.seen[:0] = self._drawn.draws

    def find_break_points(self) -> None:
        axes = _axes(self._scenario, self._settings) if self._case.limits else []
        self._found["break_points"] = break_points(self.evaluator, axes, self._works["breaks"], (_BREAKS,))

    def findings(self) -> tuple[Findings, list[Notice]]:
        """What the finished parts have found, and the warnings about it."""
        evaluator, drawn, measured = self.evaluator, self._drawn, self.stated()
        stated, requirements = measured.outcome(evaluator.metrics), {}
        if self.first_look.count < self.first_count:  # the other histories could overturn any verdict
            stated = replace(stated, verdicts=dict.fromkeys(stated.verdicts, "undecided"))
        for metric, limits in self._case.limits.items():
            verdicts, risk = [stated.verdicts[metric]], drawn.risks.get(metric)
            if self._settings.groups:
                verdicts.append(judge(risk.chance, Limits(max=self._settings.risk)) if risk else "undecided")
            requirements[metric] = Requirement(limits.min, limits.max, verdicts[0], risk, worst_of(*verdicts))
        draws = tuple(each.outcome(evaluator.metrics) for each in drawn.draws)
        found = Findings(
            evaluator.name, stated, requirements, spread=drawn.spread, sobol=drawn.sobol, draws=draws, **self._found
        )
        return found, [
            *measured.sample.notices,
            *evaluator.warnings,
            *_noise_notices(evaluator, found, len(self._settings.groups)),
        ]


def _axes(scenario: Scenario, settings: Settings) -> list[Axis]:
    """A swept parameter is searched over its sweep; one in doubt, over its distribution and well beyond."""
    ranges = {}
    for group in settings.groups:
        tails = group.values(np.outer([0.001, 0.999], np.ones(len(group.parameters))))
        for name, ends in zip(group.parameters, tails.T.tolist(), strict=True):
            reach = [*ends, scenario.parameters[name] / standard.REACH, scenario.parameters[name] * standard.REACH]
            ranges[name] = min(reach), max(reach)
    ranges |= {name: (values[0], values[-1]) for name, values in settings.grid.items()}
    axes = [parameter_axis(scenario, name, *ends) for name, ends in ranges.items()]
    return axes or standard.standard_axes(stated_case(scenario))


def _noise_notices(evaluator: Evaluator, findings: Findings, groups: int) -> Iterator[Notice]:
    for metric, spread in findings.spread.items():
        if metric not in (evaluator.metrics[0], *findings.requirements):
            continue
        if spread.noise_sd > _MOST_NOISE * spread.doubt_sd:
            lacking = ", and it has no Sobol indices" if groups > 1 and metric not in findings.sobol else ""
            yield Notice(
                "noisy_draws",
                f"The noise in each draw's {metric} (sd {spread.noise_sd:.2g}) is large beside the doubts' effect "
                f"(sd {spread.doubt_sd:.2g}), so its percentiles are rough{lacking}. More --effort helps.",
            )
        elif not spread.doubt_sd:
            text = f"No draw changed {metric}: the doubts do not touch it, or the events are too rare."
            yield Notice("draws_change_nothing", text)
    for metric, requirement in findings.requirements.items():
        if requirement.verdict == "undecided" and not evaluator.simulator.stopped_by:
            text = f"The requirement on {metric} is too close to call, so it is not met. More --effort may decide it."
            yield Notice("requirement_undecided", text)
