"""The stages of a stress test. Each is done for all scenarios before the next, so a stop treats them alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from analysis.stress import standard
from analysis.stress.break_points import break_points
from analysis.stress.cases import Axis, Case, parameter_axis, stated_case
from analysis.stress.evaluator import Evaluator, Measured, affordable
from analysis.stress.findings import Bar, Findings, Outcome, Requirement, judge, worst_of
from analysis.stress.propagation import Propagated, propagate
from analysis.stress.regret import worst_cases
from analysis.stress.sweeps import swept_cases
from analysis.stress.tornado import uncertain_ends
from analysis.stress.uncertainty import Doubt
from sim import Limits, Notice, Scenario
from sim.estimates.pairing import difference
from sim.estimates.sample import kept_values
from sim.running.measurement import Measurement

FOR_REGRET = 0.3  # of the work, in addition

_STATED, _AGAIN, _CASES, _BREAKS = 0, 1, 2, 3  # streams
_MOST_NOISE = 0.5  # as a share of the uncertainty's standard deviation


@dataclass(frozen=True)
class Settings:
    """What every scenario is put through."""

    groups: Sequence[Doubt]
    grid: Mapping[str, Sequence[float]]
    draws: int
    risk: float
    work: float  # in forecast events

    def work_by_stage(self, stated: Case) -> dict[str, float]:
        cases = 1 if self.groups and not self.grid else 5
        weights = {"stated": 1, "cases": cases, "draws": 10 * bool(self.groups), "breaks": 4 * bool(stated.limits)}
        return {stage: self.work * (weight / sum(weights.values())) for stage, weight in weights.items()}


def run_stages(evaluator: Evaluator, scenarios: Mapping[str, Scenario], settings: Settings) -> tuple[Findings, ...]:
    """The findings of the stages that were finished. The evaluator gets the warnings and the count of cases."""
    simulator, several = evaluator.simulator, len(scenarios) > 1
    tests = {name: _Test(replace(evaluator, name=name), each, settings) for name, each in scenarios.items()}
    for count in sorted({each.first_count for each in tests.values()}):
        behind = [each.first_look for each in tests.values() if each.first_look.count < count <= each.first_count]
        if behind and not simulator.stopped_by:
            simulator.in_step(behind, count)
    worst = {}
    if not simulator.stopped_by:
        with simulator.stoppable():
            for stage in (_Test.look_again, _Test.vary, _Test.draw, _Test.find_break_points):
                for test in tests.values():
                    stage(test)
            seen = {name: [*each.drawn.draws, *each.varied] for name, each in tests.items()}
            worst = worst_cases(evaluator, seen, FOR_REGRET * settings.work * len(tests)) if several else {}
    findings = tuple(replace(each.findings(), standing=worst.get(name, {})) for name, each in tests.items())
    own = [(name, notice) for name, each in tests.items() for notice in each.evaluator.warnings]
    evaluator.warnings[:0] = [Notice(each.code, f"{name}: {each}") if several else each for name, each in own]
    evaluator.cases += sum(1 + each.evaluator.cases for each in tests.values())
    return findings


class _Test:
    """One scenario's stress test. A stage adds to the findings only once it is finished.

    Attributes:
        first_look: the histories as stated. They are brought to `first_count` first, and a stop keeps those so far.
    """

    def __init__(self, evaluator: Evaluator, scenario: Scenario, settings: Settings) -> None:
        self.evaluator, self._settings, self._case = evaluator, settings, stated_case(scenario)
        self._works, case = settings.work_by_stage(self._case), evaluator.to_simulate(self._case, (_STATED,))
        self.first_look = evaluator.simulator.start(Measurement(case, digest=partial(kept_values, case.plant, ())))
        count = max(affordable(self._works["stated"], [self._case]), evaluator.simulator.least_histories([case]))
        self.first_count = 1 if case.is_exact else count
        self.varied, self._second_look = list[Measured](), list[Measured]()
        self.drawn, self._found = Propagated([], {}, {}, {}), dict[str, Any]()

    def stated(self) -> Measured:
        sample = self.first_look.sample(self.evaluator.metrics, self.evaluator.confidence, self.evaluator.time_unit)
        return self._second_look[0] if self._second_look else Measured(self._case, sample)

    def look_again(self) -> None:
        """A close call as stated is simulated afresh, with eight times the work."""
        if self.stated().is_undecided:
            count = affordable(8 * self._works["stated"], [self._case])
            self._second_look = self.evaluator.measure([self._case], (_AGAIN,), count)

    def vary(self) -> None:
        """The sweep, the tornado and the standard stresses, all on the same histories."""
        evaluator, case, groups, grid = self.evaluator, self._case, self._settings.groups, self._settings.grid
        swept, stresses = swept_cases(case.scenario, grid, evaluator.warnings), []
        ends = list(uncertain_ends(evaluator, case.scenario, groups, self._works["stated"]))
        if not groups and not grid:
            ends = list(standard.standard_ends(case, evaluator.warnings))
            stresses = standard.standard_stresses(case, evaluator.warnings)
        cases = [case, *swept, *stresses, *(end for _, *both in ends for end in both)]
        measured = evaluator.measure(cases, (_CASES,), affordable(self._works["cases"], cases), "values")

        def outcome(of: Measured) -> Outcome:
            change = partial(difference, of.sample, measured[0].sample, confidence=evaluator.confidence)
            return of.outcome(evaluator.metrics, {metric: change(metric) for metric in evaluator.metrics})

        outcomes = map(outcome, measured[1:])
        found = {"sweep": tuple(islice(outcomes, len(swept))), "stresses": tuple(islice(outcomes, len(stresses)))}
        bars = [Bar(label, next(outcomes), next(outcomes)) for label, *_ in ends]
        self._found = {**found, "tornado": tuple(sorted(bars, key=lambda bar: -bar.swing(evaluator.metrics[0])))}
        self.varied = [Measured(each.case, replace(each.sample, values={})) for each in measured]

    def draw(self) -> None:
        if groups := self._settings.groups:
            scenario, draws = self._case.scenario, self._settings.draws
            self.drawn = propagate(self.evaluator, scenario, groups, draws, self._works["draws"])

    def find_break_points(self) -> None:
        axes = _axes(self._case.scenario, self._settings) if self._case.limits else []
        self._found["break_points"] = break_points(self.evaluator, axes, self._works["breaks"], (_BREAKS,))

    def findings(self) -> Findings:
        """What the finished stages have found. The warnings about it go to the evaluator."""
        evaluator, drawn, measured = self.evaluator, self.drawn, self.stated()
        stated, requirements = measured.outcome(evaluator.metrics), {}
        if self.first_look.count < self.first_count:  # the other histories could overturn any verdict
            stated = replace(stated, verdicts=dict.fromkeys(stated.verdicts, "undecided"))
        for metric, limits in self._case.limits.items():
            verdicts, risk = [stated.verdicts[metric]], drawn.risks.get(metric)
            if self._settings.groups:
                verdicts.append(judge(risk.chance, Limits(max=self._settings.risk)) if risk else "undecided")
            requirements[metric] = Requirement(limits.min, limits.max, verdicts[0], risk, worst_of(*verdicts))
        found = Findings(evaluator.name, stated, requirements, spread=drawn.spread, sobol=drawn.sobol, **self._found)
        noise = _noise_notices(evaluator, found, len(self._settings.groups))
        evaluator.warnings = [*measured.sample.notices, *evaluator.warnings, *noise]
        return replace(found, draws=tuple(each.outcome(evaluator.metrics) for each in drawn.draws))


def _axes(scenario: Scenario, settings: Settings) -> list[Axis]:
    """A swept parameter is searched over its sweep; an uncertain one, over its distribution and well beyond."""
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
