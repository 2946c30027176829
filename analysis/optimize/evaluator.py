"""Measures candidates, by an exact method or by simulation. This is where a search spends its time."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from analysis.optimize.exact_metrics import calculated
from analysis.optimize.objectives import Objectives
from analysis.optimize.result import SearchProgress, Stage
from analysis.optimize.space import Point, Space
from sim import Scenario
from sim.estimates.sample import Sample
from sim.model.errors import ScenarioError
from sim.running.forecast import events_per_history
from sim.running.measurement import Case
from sim.running.simulator import Keep, Simulator

WORK = 7e7  # forecast events in a search of effort 1: about ten seconds of one core
BATCHES = 32  # of histories, whose means rank the candidates

_MOST_HISTORIES = 400_000  # of one candidate at a time


@dataclass(frozen=True)
class HistorySet:
    """A set of histories that candidates share, and what is kept of them."""

    seed: int
    count: int
    keep: Keep


class Evaluator:
    """Gives the samples of candidates, and keeps count of what was tried.

    Attributes:
        refused: the reason why each of these candidates cannot be run.
        seen: each candidate's latest sample.
        latest: those of the latest set of histories in which any was measured.
        histories: in all the samples that it gave.
    """

    def __init__(
        self, simulator: Simulator, scenario: Scenario, space: Space, wanted: Objectives, simulate: bool, effort: float
    ) -> None:
        self.simulator, self.scenario, self.space, self.objectives = simulator, scenario, space, wanted
        self.simulate, self.effort = simulate, effort
        self.start: Point = tuple(scenario.parameters[name] for name in space.names)
        self.refused: dict[Point, str] = {}
        self.seen: dict[Point, Sample] = {}
        self.latest: dict[Point, Sample] = {}
        self.histories = 0
        self.stage: Stage = "searching"
        self._variants = {self.start: scenario}
        self._calculated: dict[str, Sample | None] = {}
        self._of_set: dict[Point, Sample] = {}
        self._sets = 0

    def status(self) -> SearchProgress:
        done = self.simulator.events / self.simulator.planned_events
        return SearchProgress(self.stage, len(self.seen), self.histories, done)

    def valid(self, points: Iterable[Point]) -> list[Point]:
        """Those that make a scenario which can be run, each once."""
        unique = dict.fromkeys(points)
        for point in unique:
            if point not in self._variants and point not in self.refused:
                try:
                    self._variants[point] = self.scenario.with_parameters(**self.space.named(point))
                except ScenarioError as error:
                    self.refused[point] = str(error.problems[0])
        return [point for point in unique if point not in self.refused]

    def has_maintenance(self, point: Point) -> bool:
        return bool(self.simulator.options.policy) or any(task.units for task in self._variants[point].plant.tasks)

    def affordable(self, share: float, points: Iterable[Point], times: float = 1.0) -> int:
        """The histories that this share of the work buys, if each of the points is measured so many `times`."""
        plants = [self._variants[point].plant for point in points if self.valid([point])]
        events = sum(map(events_per_history, plants)) or 1.0
        return int(min(max(share * WORK * self.effort / (events * times), BATCHES), _MOST_HISTORIES))

    def new_set(self, count: int, *, group: int | None = None, estimates: bool = False) -> HistorySet:
        """Histories that no candidate has met yet. Their values are kept only if a `group` is given."""
        self._sets, self._of_set = self._sets + 1, {}
        state = np.random.SeedSequence(self.simulator.seed, spawn_key=[self._sets]).generate_state(1, np.uint64)
        keep = Keep(self.objectives.metrics, self.scenario.time_unit, bool(group), BATCHES, estimates, group or 1)
        return HistorySet(int(state[0]) >> 16, count, keep)

    def measure(self, points: Iterable[Point], shared: HistorySet) -> dict[Point, Sample]:
        """The search's samples of those points that can be run. `shared` must be the latest."""
        valid, known = self.valid(points), self._of_set
        with closing(self.samples([point for point in valid if point not in known], shared)) as samples:
            for point, sample in samples:
                # The intervals of a rare-event run are not those of the confirmation, by which limits are judged.
                known[point] = self.seen[point] = sample if sample.exact else replace(sample, estimates={})
                self.latest = known
        self.simulator.heartbeat()
        return {point: known[point] for point in valid if point in known}

    def samples(
        self, points: Iterable[Point], shared: HistorySet, *, thorough: bool = False, maintained: bool = True
    ) -> Generator[tuple[Point, Sample], None, None]:
        """Yield the sample of each point that can be run, in order. The simulations are in flight together."""
        waiting: dict[Point, Sample | Case] = {}
        for point in self.valid(points):
            scenario = self._variants[point] if maintained else _without_maintenance(self._variants[point])
            sample = self._exact(scenario, repr((point, maintained)), thorough)
            if sample and not waiting:
                yield point, sample
            else:
                policy = self.simulator.options.policy_for(scenario) if maintained else None
                waiting[point] = sample or Case(scenario.plant, shared.seed, policy)
            self.simulator.heartbeat()
        cases = [each for each in waiting.values() if isinstance(each, Case)]
        with closing(self.simulator.samples(cases, shared.count, shared.keep)) as answers:
            for point, each in waiting.items():
                if isinstance(answer := each if isinstance(each, Sample) else next(answers), Sample):
                    self.histories += histories_of(answer)
                    yield point, answer
                elif maintained:
                    self.refused[point] = str(answer)

    def _exact(self, scenario: Scenario, name: str, thorough: bool) -> Sample | None:
        if self.simulate or self.simulator.options.policy:
            return None
        if (key := f"exact {name} {thorough}") not in self._calculated:
            sample = self.simulator.recall(key, Sample, plant=scenario.plant)
            if not sample and (sample := calculated(scenario, self.objectives.metrics, thorough=thorough)):
                self.simulator.remember(key, sample)
            self._calculated[key] = sample
        return self._calculated[key]


def histories_of(sample: Sample) -> int:
    """The histories behind a sample; 0 where it has no sampling error."""
    return 0 if sample.exact else sample.count


def _without_maintenance(scenario: Scenario) -> Scenario:
    """The tasks stay, with no units, so that the parameters which only they use are still used."""
    data = scenario.to_dict()
    data["maintenance"] = [task | {"units": []} for task in data.get("maintenance", ())]
    return Scenario(**data)
