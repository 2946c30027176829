"""Improvement potential: the share of the downtime that goes if a unit never fails, by paired simulation."""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

from sim import Estimate
from sim.estimates import pairing
from sim.estimates.sample import Sample
from sim.model.distributions import Exponential, Fixed
from sim.running.measurement import Case
from sim.running.simulator import Keep, Simulator

METRIC = "unavailability"
BUDGET = 4  # the histories of all the changed plants together, in those of the plant as it is

_LEAST_HISTORIES = 64  # of a changed plant, unless the plant as it is has fewer
_CASES = (20, 200)  # the limit on changed plants lies between these; each takes time to set up
_NEVER = 1e30  # horizons
_CASES_AT_ONCE = 8


def without_failures(case: Case, unit: int) -> Case:
    """The case in which this unit never wears out, always starts, and is hit by no shock. Its tasks go on."""
    plant = case.plant
    old, never = plant.units[unit], _NEVER * plant.horizon
    # A load or a condition needs a life with a hazard; a plant with nothing random should stay so.
    lives = {False: Exponential.model_construct(rate=1 / never), True: Fixed.model_construct(value=never)}
    modes = tuple(replace(mode, life=lives[mode.life.is_discrete]) for mode in old.component.modes)
    # The compiled engine takes units whose components have one name to be alike. A policy must see the name it knows.
    name = old.component.name if case.policy else f"{old.name} without failures"
    new = replace(old, component=replace(old.component, name=name, modes=modes, start_success=1.0))
    shocks = (replace(each, targets=tuple(hit for hit in each.targets if hit[0] != unit)) for each in plant.shocks)
    units = (*plant.units[:unit], new, *plant.units[unit + 1 :])
    return replace(case, plant=replace(plant, units=units, shocks=tuple(shocks)))


class PairedCases:
    """Simulates the plant as it is, and without the failures of one unit of each group, on the same histories.

    Attributes:
        potentials: by unit, for the groups that were reached.
    """

    def __init__(self, simulator: Simulator, case: Case, time_unit: str) -> None:
        self._simulator, self._case, self._keep = simulator, case, Keep([METRIC], time_unit, values=True)
        self.potentials: dict[int, Estimate] = {}

    def run(self, groups: Sequence[Sequence[int]], histories: int) -> None:
        """Share `BUDGET` times so many histories among the groups, or among the first of them if they are too many."""
        simulator = self._simulator
        least = max(min(histories, _LEAST_HISTORIES), simulator.least_histories([self._case]))
        affordable = len(groups) if self._case.is_exact else BUDGET * histories // least
        groups = groups[: min(max(affordable, _CASES[0]), _CASES[1])]
        count = max(min(BUDGET * histories // len(groups), histories), least)
        simulator.planned_events = simulator.events + (1 + len(groups)) * count * self._case.events
        with simulator.stoppable(), closing(self._samples([group[0] for group in groups], count)) as samples:
            if (base := next(samples)) is None:
                return
            downtime = self._level(base)
            for group, changed in zip(groups, samples, strict=True):
                if changed and downtime.mean > 0:
                    self.potentials |= dict.fromkeys(group, self._potential(base, downtime, changed))

    def _samples(self, units: Sequence[int], count: int) -> Generator[Sample | None, None, None]:
        """The plant as it is, and then each changed plant. Only a few are in memory at once."""
        wanted = [None, *units]
        for start in range(0, len(wanted), _CASES_AT_ONCE):
            cases = [self._changed(unit) for unit in wanted[start : start + _CASES_AT_ONCE]]
            with closing(self._simulator.samples(cases, count, self._keep)) as answers:
                yield from (each if isinstance(each, Sample) else None for each in answers)

    def _changed(self, unit: int | None) -> Case:
        return self._case if unit is None else without_failures(self._case, unit)

    def _level(self, sample: Sample) -> Estimate:
        return sample.estimates.get(METRIC) or pairing.level(sample, METRIC, self._simulator.options.confidence)

    def _potential(self, base: Sample, downtime: Estimate, changed: Sample) -> Estimate:
        """D/Q, for the downtime Q, of which D goes and R stays. It is below 0 if the failures do more good than harm.

        That is also D/(D + R). Each form is taken at the worst ends of its two intervals, and the closer end is kept.
        """
        gone, left = pairing.difference(base, changed, METRIC, self._simulator.options.confidence), self._level(changed)
        share = min(gone.mean / downtime.mean, 1.0)
        low = _ratio(gone.low, downtime.high if gone.low > 0 else downtime.low)
        high = min(_ratio(gone.high, downtime.low if gone.high > 0 else downtime.high), 1.0)
        if gone.low > 0:
            low = max(low, gone.low / (gone.low + left.high))
        if gone.high > 0:
            high = min(high, 1 / (1 + left.low / gone.high))
        residuals = (1 - share) * base.values_of(METRIC) - changed.values_of(METRIC)
        error = float(residuals.std()) / math.sqrt(max(len(residuals) - 1, 1)) / downtime.mean
        return Estimate(share, min(low, share), max(high, share), error)


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.copysign(math.inf, top)
