"""The ages of a unit's failure modes, and when they will wear out.

Ages are stored as they were at `aged_at`, and are brought up to date only when their rates change.
"""

import math
from collections.abc import Callable

from sim.engines.limits import INSTANT
from sim.engines.simpy.rounds import Clock
from sim.model.plant import PlantJob
from sim.sampling.distributions import NumericDistribution, hazard, is_discrete
from sim.sampling.wear import MINIMAL, change_factor, draw_life, restore_age, restore_survivor


class Mode:
    """One failure mode of one unit, with its age and the age at which it will fail."""

    def __init__(
        self, index: int, life: NumericDistribution, hidden: bool, age: float, uniform: Callable[[], float]
    ) -> None:
        self.index = index
        self.life = life
        self.hidden = hidden
        self.age = age
        self.base_age = self.surplus = 0.0
        self.threshold = self.failure_age = math.inf
        self.worn_out = False  # as opposed to sound, or failed by a shock or a start
        self._uniform = uniform

    def begin_life(self, factor: float) -> None:
        self.worn_out = False
        draw_life(self, self.life, factor, self._uniform())

    def restore(self, job: PlantJob, factor: float, stays_failed: bool = False) -> None:
        if self.worn_out or (job.restores != MINIMAL and is_discrete(self.life)):
            restore_age(self, job.restores, job.keep)
            if not (self.worn_out and stays_failed):
                self.begin_life(factor)
        elif job.restores != MINIMAL:
            restore_survivor(self, self.life, job.restores, job.keep)


class Ageing:
    """The ages of one unit's modes. They grow at `rate`, and `hazard_factor` multiplies their hazards."""

    def __init__(self, clock: Clock, modes: list[Mode]) -> None:
        self._clock = clock
        self.modes = modes
        self.rate = 0.0
        self.hazard_factor = 1.0
        self.aged_at = 0.0

    def begin(self, rate: float, factor: float) -> None:
        self.rate, self.hazard_factor = rate, factor
        for mode in self.modes:
            mode.begin_life(factor)

    def set_rates(self, rate: float, factor: float) -> None:
        now = self._clock.now
        gained = self.rate * (now - self.aged_at)
        for mode in self.modes:
            mode.age += gained
            if factor != self.hazard_factor:
                change_factor(mode, mode.life, self.hazard_factor, factor)
        self.rate, self.hazard_factor, self.aged_at = rate, factor, now

    def age(self, mode: int = 0) -> float:
        return self.modes[mode].age + self.rate * (self._clock.now - self.aged_at)

    def intensity(self, rate: float, factor: float) -> float:
        """The failure intensity now: Σ over modes of h(age) × ageing rate × hazard factor."""
        return sum(hazard(mode.life, self.age(mode.index)) for mode in self.modes) * rate * factor if rate > 0 else 0.0

    def intensity_at(self, time: float) -> float:
        """The failure intensity at a later time, if the rates stay as they are."""
        gained = self.rate * (time - self.aged_at)
        total = 0.0
        for mode in self.modes:
            total += hazard(mode.life, mode.age + gained)
        return total * self.rate * self.hazard_factor

    def has_reached(self, age: float) -> bool:
        return age - self.age() <= INSTANT * max(self._clock.now, age)

    def time_of(self, age: float, mode: Mode) -> float:
        """When the mode will be this old, at the present rate."""
        if self.rate > 0:
            return self.aged_at + (age - mode.age) / self.rate if age > mode.age else self.aged_at
        return math.inf

    def failure_time(self) -> float:
        earliest = math.inf
        for mode in self.modes:
            time = self.time_of(mode.failure_age, mode)
            if time < earliest:
                earliest = time
        return earliest

    def wear_out(self) -> Mode:
        """Stop ageing, and return the first of the modes that are due to fail in this instant."""
        for mode in self.modes:
            if self.time_of(mode.failure_age, mode) <= self._clock.instant_end:
                break
        self.set_rates(0.0, self.hazard_factor)
        mode.age, mode.worn_out = mode.failure_age, True
        return mode
