"""Measures the cases of a stress test on the simulator, and judges them against their limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from analysis.stress.cases import Case
from analysis.stress.findings import Outcome, Verdict, judge, margin
from sim import Estimate, Notice
from sim.estimates.sample import Sample
from sim.model.errors import SimulationError
from sim.running import measurement
from sim.running.forecast import events_per_history
from sim.running.simulator import Keep, Simulator

BATCHES = 16

_MOST_HISTORIES = 400_000  # of one case, whose values are all held in memory
_EVENTS_TO_SUMMARISE = 10  # what summarising a history costs, in events

Stream = tuple[int, ...]  # cases on one stream share their histories; those on different streams share none


@dataclass(frozen=True)
class Measured:
    """A case with the sample of its histories."""

    case: Case
    sample: Sample

    def verdict(self, metric: str) -> Verdict:
        return judge(self.sample.estimates[metric], self.case.limits[metric])

    def margin(self, metric: str) -> float:
        return margin(self.sample.estimates[metric].mean, self.case.limits[metric])

    @property
    def is_undecided(self) -> bool:
        return "undecided" in map(self.verdict, self.case.limits)

    def outcome(self, metrics: Iterable[str], changes: Mapping[str, Estimate] | None = None) -> Outcome:
        case, estimates = self.case, {name: self.sample.estimates[name] for name in metrics}
        verdicts = {name: self.verdict(name) for name in case.limits}
        return Outcome(case.label, case.parameters, estimates, changes or {}, verdicts, self.sample.count)


def work_of(case: Case) -> float:
    """The cost of one history, in forecast events."""
    return events_per_history(case.plant) + _EVENTS_TO_SUMMARISE


def affordable(work: float, cases: Iterable[Case], times: float = 1.0) -> int:
    """The histories that this work buys, if each case is measured so many `times`."""
    count = work / (times * sum(map(work_of, cases)))
    return BATCHES * max(int(min(count, _MOST_HISTORIES)) // BATCHES, 1)


@dataclass
class Evaluator:
    """Measures cases, and collects the warnings about them.

    Attributes:
        name: that of the scenario whose cases these are, which chooses the Python policy.
        cases: how many it has measured.
    """

    simulator: Simulator
    metrics: Sequence[str]
    time_unit: str
    name: str = ""
    cases: int = 0
    warnings: list[Notice] = field(default_factory=list)

    @property
    def confidence(self) -> float:
        return self.simulator.options.confidence

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.simulator.seed, spawn_key=stream))

    def to_simulate(self, case: Case, stream: Stream) -> measurement.Case:
        policy = self.simulator.options.policy_for(case.scenario, case.owner or self.name)
        return measurement.Case(case.plant, int(self.generator(*stream).integers(2**48)), policy)

    def measure(
        self,
        cases: Sequence[tuple[Case, Stream]],
        count: int | Sequence[int],
        *,
        estimates: bool = True,
        paired: bool = False,
    ) -> list[Measured]:
        """Simulate cases as one batch. `paired` ones keep each history's values, and the others batch means."""
        keep = Keep(self.metrics, self.time_unit, values=paired, batches=BATCHES, estimates=estimates)
        found = []
        with closing(self.simulator.samples([self.to_simulate(*each) for each in cases], count, keep)) as answers:
            for (case, _), sample in zip(cases, answers, strict=True):
                if isinstance(sample, SimulationError):
                    raise SimulationError(f"{case.label}: {sample}") from sample
                self.cases += 1
                for notice in sample.notices if sample.weighted else ():
                    if all(notice.code != each.code for each in self.warnings):
                        self.warnings.append(
                            Notice(notice.code, f"In one case or more, such as {case.label}: {notice}")
                        )
                found.append(Measured(case, sample))
        return found
