"""The ages of a unit's failure modes, and when they will wear out.

Ages are stored as they were when the unit's clock read `aged_at`, and are brought up to date only when their rates on
that clock change.
"""

import math
from collections.abc import Callable

from sim.engines.limits import INSTANT
from sim.engines.simpy.clocks import Clock
from sim.engines.simpy.rounds import RoundEnvironment
from sim.model.plant import PlantJob
from sim.sampling.distributions import NumericDistribution, hazard, is_discrete
from sim.sampling.wear import MINIMAL, begin_wait, change_factor, restore_age, restore_survivor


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
        begin_wait(self, self.life, factor, -math.log(self._uniform()))

    def restore(self, job: PlantJob, factor: float, stays_failed: bool = False) -> None:
        if self.worn_out or (job.restores != MINIMAL and is_discrete(self.life)):
            restore_age(self, job.restores, job.keep)
            if not (self.worn_out and stays_failed):
                self.begin_life(factor)
        elif job.restores != MINIMAL:
            restore_survivor(self, self.life, job.restores, job.keep)


class Ageing:
    """The ages of one unit's modes. They grow at `rate` on `clock`, and `hazard_factor` multiplies their hazards."""

    def __init__(self, env: RoundEnvironment, modes: list[Mode]) -> None:
        self._env, self.modes = env, modes
        self.clock: Clock = env
        self.rate = self.aged_at = 0.0
        self.hazard_factor = 1.0
        self.failure_reading = math.inf  # what the clock will read when the first mode wears out

    def set_rates(self, clock: Clock, rate: float, factor: float) -> None:
        gained, life_left = self.rate * (self.clock.now - self.aged_at), math.inf
        for mode in self.modes:
            mode.age += gained
            if factor != self.hazard_factor:
                change_factor(mode, mode.life, self.hazard_factor, factor)
            left = mode.failure_age - mode.age if mode.failure_age > mode.age else 0.0
            if left < life_left:
                life_left = left
        self.clock, self.rate, self.hazard_factor, self.aged_at = clock, rate, factor, clock.now
        self.failure_reading = self.aged_at + life_left / rate if rate > 0 else math.inf

    def begin_lives(self, factor: float) -> None:
        self.hazard_factor = factor
        for mode in self.modes:
            mode.begin_life(factor)

    def age(self, mode: int = 0) -> float:
        return self.modes[mode].age + self.rate * (self.clock.now - self.aged_at)

    def intensity(self, rate: float, factor: float, lead: float = 0.0) -> float:
        """The failure intensity a time `lead` from now: Σ over modes of h(age) × ageing rate × hazard factor."""
        if rate == 0:
            return 0.0
        total, gained = 0.0, self.rate * (self.clock.now - self.aged_at) + rate * lead
        for mode in self.modes:
            total += hazard(mode.life, mode.age + gained)
        return total * rate * factor

    def has_reached(self, age: float) -> bool:
        return age - self.age() <= INSTANT * max(self._env.now, age)

    def reading_at(self, age: float, mode: Mode) -> float:
        """What the clock will read when the mode is this old."""
        if self.rate > 0:
            return self.aged_at + (age - mode.age) / self.rate if age > mode.age else self.aged_at
        return math.inf

    def wear_out(self) -> Mode:
        """Stop ageing, and return the first of the modes that are due to fail in this instant."""
        last = self.modes[-1]
        for mode in self.modes:
            if mode is last or self.clock.time_of(self.reading_at(mode.failure_age, mode)) <= self._env.instant_end:
                break
        self.set_rates(self.clock, 0.0, self.hazard_factor)
        mode.age, mode.worn_out = mode.failure_age, True
        return mode
