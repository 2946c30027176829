"""Parameters in, estimates out: the one place where a search spends its time."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from analysis.optimize.aims import Aims
from analysis.optimize.checkpoint import Checkpoint
from analysis.optimize.measuring import calculated, job_for, simulated
from analysis.optimize.result import SearchProgress, Stage
from analysis.optimize.samples import BATCHES, Sample
from analysis.optimize.space import Point, Space
from sim import Scenario
from sim.model.errors import ScenarioError, SimulationError
from sim.running.choice import compiled_is_ready
from sim.running.forecast import events_per_history
from sim.running.jobs import run_jobs
from sim.running.workers import Cluster, Workers, start_workers

WORK = 7e7  # forecast events in a search of effort 1: about ten seconds of one core

_MOST_HISTORIES = 400_000  # in one measurement, whose totals are all held in memory
_REPORT_SECONDS = 0.1


class OutOfTime(Exception):
    """The search has used its share of the time limit."""


@dataclass(frozen=True)
class Draw:
    """Histories that candidates share. Each `number` has a seed of its own."""

    number: int
    count: int


@dataclass(frozen=True)
class Means:
    """How candidates are to be measured."""

    simulate: bool
    engine: str
    workers: int | None
    effort: float
    progress: Callable[[SearchProgress], object] | None
    cluster: Cluster | None = None


@dataclass(frozen=True)
class _Wanted:
    """A sample that must be simulated, unless the checkpoint has it."""

    key: str
    scenario: Scenario
    work: float


class Evaluator:
    def __init__(self, scenario: Scenario, space: Space, aims: Aims, means: Means, checkpoint: Checkpoint) -> None:
        self.space, self.aims, self.means, self.checkpoint = space, aims, means, checkpoint
        self.start: Point = tuple(scenario.parameters[name] for name in space.names)
        self.refused: dict[Point, str] = {}
        self.seen: dict[Point, Sample] = {}  # each candidate's latest sample
        self.latest: dict[Point, Sample] = {}  # those of the latest draw
        self.histories = 0
        self.deadline = math.inf  # in `seconds`
        self.stage: Stage = "searching"
        self.workers: Workers | None = None
        self._scenario = scenario
        self._variants = {self.start: scenario}
        self._calculated: dict[tuple[Point, bool, bool], Sample | None] = {}
        self._counted: set[str] = set()
        self._draws = 0
        self._new_draw = False
        self._work = self._timed_work = self._simulating_seconds = self._reported = 0.0
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        """Since the search began, without compiling."""
        return time.monotonic() - self._began

    def close(self) -> None:
        if self.workers:
            self.workers.close()

    def variant(self, point: Point) -> Scenario | None:
        """None for values that make no valid scenario."""
        if point not in self._variants and point not in self.refused:
            try:
                self._variants[point] = self._scenario.with_parameters(**self.space.named(point))
            except ScenarioError as error:
                self.refused[point] = str(error.problems[0])
        return None if point in self.refused else self._variants[point]

    def valid(self, points: Iterable[Point]) -> list[Point]:
        return [point for point in dict.fromkeys(points) if self.variant(point)]

    def affordable(self, share: float, points: Iterable[Point], times: float = 1.0) -> int:
        """The histories that this share of the work buys, if each of the points is measured so many `times`."""
        count = share * WORK * self.means.effort / (self._work_of(points) * times)
        return int(min(max(count, BATCHES), _MOST_HISTORIES))

    def affordable_in(self, seconds: float, points: Iterable[Point]) -> int:
        speed = self._timed_work / self._simulating_seconds if self._simulating_seconds else WORK / 100
        return int(min(max(seconds * speed / self._work_of(points), BATCHES), _MOST_HISTORIES))

    def draw(self, count: int) -> Draw:
        """Histories that no candidate has met yet."""
        self._draws += 1
        self._new_draw = True
        return Draw(self._draws, count)

    def seed_of(self, draw: Draw) -> int:
        state = np.random.SeedSequence(self.checkpoint.seed, spawn_key=[draw.number]).generate_state(1, np.uint64)
        return int(state[0]) >> 16

    def measure(self, points: Iterable[Point], draw: Draw) -> dict[Point, Sample]:
        """The samples of those points that can be run."""
        found = {}
        with closing(self._samples(points, draw, confirming=False, thorough=False, maintained=True)) as samples:
            for point, sample in samples:
                if self._new_draw:
                    self.latest, self._new_draw = {}, False
                found[point] = self.seen[point] = self.latest[point] = sample
                self._heartbeat()
        return found

    def confirm(
        self, points: Iterable[Point], draw: Draw, *, thorough: bool, maintained: bool = True
    ) -> dict[Point, Sample]:
        return dict(self._samples(points, draw, confirming=True, thorough=thorough, maintained=maintained))

    def _samples(
        self, points: Iterable[Point], draw: Draw, *, confirming: bool, thorough: bool, maintained: bool
    ) -> Generator[tuple[Point, Sample], None, None]:
        """In the order of the points, each as soon as it is known. The simulations are in flight together."""
        waiting: dict[Point, Sample | _Wanted] = {}
        for point in dict.fromkeys(points):
            if (scenario := self.variant(point)) is None:
                continue
            scenario = scenario if maintained else _without_maintenance(scenario)
            if self.means.simulate or not (sample := self._exact(scenario, (point, thorough, maintained))):
                key = json.dumps([point, maintained, confirming, draw.number, draw.count])
                waiting[point] = _Wanted(key, scenario, draw.count * events_per_history(scenario.plant))
            elif waiting:
                waiting[point] = sample
            else:
                yield point, sample
            if len(waiting) > 1:
                self._heartbeat()
        known = self.checkpoint.samples
        missing = [each for each in waiting.values() if isinstance(each, _Wanted) and each.key not in known]
        with closing(self._simulate(missing, draw, confirming)) as answers:
            for point, each in waiting.items():
                answer = each if isinstance(each, Sample) else self._obtain(each, answers)
                if isinstance(answer, Sample):
                    yield point, answer
                elif maintained:
                    self.refused[point] = str(answer)

    def _obtain(self, wanted: _Wanted, answers: Iterator[Sample | SimulationError]) -> Sample | SimulationError:
        if wanted.key not in self.checkpoint.samples:
            if isinstance(answer := next(answers), SimulationError):
                return answer
            self.checkpoint.add(wanted.key, answer)
        if wanted.key not in self._counted:
            self._counted.add(wanted.key)
            self.histories += self.checkpoint.samples[wanted.key].count
            self._work += wanted.work
        return self.checkpoint.samples[wanted.key]

    def _exact(self, scenario: Scenario, case: tuple[Point, bool, bool]) -> Sample | None:
        if case not in self._calculated:
            key = json.dumps(["exact", *case])
            sample = self.checkpoint.samples.get(key) or calculated(scenario, self.aims.metrics, thorough=case[1])
            if sample:
                self.checkpoint.add(key, sample)
            self._calculated[case] = sample
        return self._calculated[case]

    def _simulate(
        self, wanted: Sequence[_Wanted], draw: Draw, confirming: bool
    ) -> Generator[Sample | SimulationError, None, None]:
        workers, seed = self.workers or self._start_workers(), self.seed_of(draw)
        jobs = [job_for(each.scenario.plant, seed, draw.count, confirming=confirming) for each in wanted]
        confidence = self.aims.confidence if confirming else None
        began, earlier = time.monotonic(), self._simulating_seconds
        with closing(run_jobs(workers, jobs, self._heartbeat)) as answers:
            for each, answer in zip(wanted, answers, strict=True):
                if isinstance(answer, SimulationError):
                    yield answer
                    continue
                sample = simulated(answer, self.aims.metrics, confidence=confidence, time_unit=each.scenario.time_unit)
                self._timed_work += each.work
                self._simulating_seconds = earlier + time.monotonic() - began
                yield sample

    def _start_workers(self) -> Workers:
        engine = "simpy" if self.means.engine == "simpy" else "compiled"
        if engine == "compiled" and self.means.progress and not compiled_is_ready():
            self.means.progress(SearchProgress("compiling"))
        began = time.monotonic()
        self.workers = start_workers(engine, self.means.workers, self.means.cluster)
        self._began += time.monotonic() - began
        return self.workers

    def _work_of(self, points: Iterable[Point]) -> float:
        return sum(events_per_history(each.plant) for each in map(self.variant, points) if each) or 1.0

    def _heartbeat(self) -> None:
        seconds = self.seconds
        if self.means.progress and seconds >= self._reported:
            self._reported = seconds + _REPORT_SECONDS
            fraction = min(self._work / (WORK * self.means.effort), 1.0) or None
            self.means.progress(SearchProgress(self.stage, len(self.seen), self.histories, fraction, seconds))
        if seconds >= self.deadline:
            raise OutOfTime


def _without_maintenance(scenario: Scenario) -> Scenario:
    """The tasks stay, with no units, so that the parameters which only they use are still used."""
    data = scenario.to_dict()
    data["maintenance"] = [task | {"units": []} for task in data["maintenance"]]
    return Scenario(**data)
