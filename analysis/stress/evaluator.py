"""Measures the cases of a stress test on the simulator, and judges them against their limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analysis.stress.cases import Case
from analysis.stress.findings import Outcome, Verdict, judge, limit_range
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
Kept = Literal["batches", "estimates", "values"]  # each includes those before it; only values can be paired


@dataclass(frozen=True)
class Measured:
    """A case with the sample of its histories."""

    case: Case
    sample: Sample

    def verdict(self, metric: str) -> Verdict:
        return judge(self.sample.estimates[metric], self.case.limits[metric])

    def margin(self, metric: str) -> float:
        """How far the estimate lies within its limits; negative outside them."""
        mean, (least, most) = self.sample.estimates[metric].mean, limit_range(self.case.limits[metric])
        return min(mean - least, most - mean)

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

    def __post_init__(self) -> None:
        self.confidence, self.cases, self.warnings = self.simulator.options.confidence, 0, list[Notice]()

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.simulator.seed, spawn_key=stream))

    def to_simulate(self, case: Case, stream: Stream) -> measurement.Case:
        policy = self.simulator.options.policy_for(case.scenario, case.owner or self.name)
        return measurement.Case(case.plant, int(self.generator(*stream).integers(2**48)), policy)

    def measure(
        self, cases: Sequence[Case], streams: Stream | list[Stream], count: int | list[int], keep: Kept = "estimates"
    ) -> list[Measured]:
        """Simulate cases as one batch, all on one stream or each on its own."""
        kept = Keep(self.metrics, self.time_unit, keep == "values", BATCHES, estimates=keep != "batches")
        asked = map(self.to_simulate, cases, streams if isinstance(streams, list) else [streams] * len(cases))
        found = []
        with closing(self.simulator.samples(list(asked), count, kept)) as answers:
            for case, sample in zip(cases, answers, strict=True):
                if isinstance(sample, SimulationError):
                    raise SimulationError(f"{case.label}: {sample}") from sample
                self.cases += 1
                for notice in (each for each in sample.notices if sample.weighted or each.code == "unseen_outage"):
                    if all(notice.code != each.code for each in self.warnings):
                        self.warnings.append(Notice(notice.code, f"{case.label}, and perhaps other cases: {notice}"))
                found.append(Measured(replace(case, owner=case.owner or self.name), sample))
        return found
