"""The random numbers from which one plant is made, and short ways to write its parts."""

import math
import random


class Draw(random.Random):
    """A random stream, with the numbers that every family needs.

    Attributes:
        rare: whether this is the variant in which every outage is rare.
        horizon: in hours.
        chance: roughly the share of the histories in which the hidden outage is to come.
        long: the mean length of a long repair or wait.
    """

    def __init__(self, key: str, rare: bool) -> None:
        super().__init__(key)
        self.rare = rare
        self.horizon = self.choice([2000, 8760, 8760, 43800, 87600])
        self.chance = self.between(1e-10, 1e-4) if rare else self.between(1e-6, 1e-2)
        self.long = self.horizon * self.between(0.02, 0.5)

    def between(self, low: float, high: float) -> float:
        """A number whose logarithm is uniform."""
        return low * (high / low) ** self.random()

    def gain(self) -> str:
        """An expression that is 1 in the first design, and grows with the design's number."""
        return f"$design ** {self.uniform(0.5, 2):.2f}"

    def life_for_overlap(self, count: int, failures: int, repair: float, chance: float) -> float:
        """The mean life 1/λ at which j `failures` of n units overlap `chance` times in a history.

        To first order, chance = T·n·λ·C(n − 1, j − 1)·(λ·repair)^(j − 1).
        """
        ways = count * math.comb(count - 1, failures - 1)
        return (self.horizon * ways * repair ** (failures - 1) / chance) ** (1 / failures)

    def any_time(self, mean: float) -> dict:
        """A distribution with this mean and a light tail."""
        spread = self.uniform(0.3, 0.8)
        lognormal = {"lognormal": {"mean": rounded(mean), "sd": rounded(mean * spread)}}
        return self.choice([exponential(mean), lognormal, {"gamma": {"shape": 2, "scale": rounded(mean / 2)}}])


def rounded(number: float) -> float:
    """To four digits, so that a scenario is easy to read and the same on every machine."""
    return float(f"{number:.4g}")


def times(number: float, factor: str) -> str:
    return f"{rounded(number)} * {factor}"


def over(number: float, divisor: str) -> str:
    return f"{rounded(number)} / {divisor}"


def exponential(mean: float | str) -> dict:
    return {"exponential": {"mean": mean if isinstance(mean, str) else rounded(mean)}}


def unit(life: float | str | dict, repair: float | str | dict, job: dict | None = None, **keys: object) -> dict:
    """A component. A life or repair time that is not yet a distribution is the mean of an exponential one."""
    life, repair = (each if isinstance(each, dict) else exponential(each) for each in (life, repair))
    return {"life": life, "repair": {"time": repair, **(job or {})}, **keys}
