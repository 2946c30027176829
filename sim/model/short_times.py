"""Warnings about times so short that they end within the instant that began them, so that outages go uncounted.

An instant at time t is 1e-12·t wide. A repaired unit that fails again within it, or is struck again, prolongs its
outage and begins no new one. A start or a test that ends within it stops nothing. Short repairs, jobs and lead times
lose nothing, since an outage counts even if it lasts no time.

The size of the loss is a rough figure: it takes the units as independent, and a network as a series block.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean

import numpy as np

from sim.model.distributions import Distribution, Floats, Gamma, Lognormal, Normal
from sim.model.plant import Plant, PlantJob, Restoration, Structure
from sim.notices import Notice

_INSTANT = 1e-12
_MATERIAL = 1e-3  # of a count


@dataclass(frozen=True)
class _Source:
    """Events that take a node down: how many a history has, and the share of them that goes uncounted."""

    name: str
    node: int
    count: float
    lost: float
    downtime: float = 0.0


def short_time_warnings(plant: Plant) -> Iterator[Notice]:
    instant = max(_INSTANT * plant.horizon, 1e-300)
    times = {id(distribution): distribution for _, distribution in plant.distributions()}
    if not any(_may_be_short(each, instant) for each in times.values()):
        return
    failures = [*_lives(plant), *_shocks(plant)]
    failures += _starts(plant, failures)
    weights = _chances_of_being_critical(plant, failures)
    effect = ", and the MTBF and the mean outage too high"
    for sources, metric in ((failures, "system failures"), (list(_tests(plant)), "planned stops")):
        total = sum(each.count * weights[each.node] for each in sources)
        losses = [(each.count * weights[each.node] * each.lost, each.name) for each in sources]
        if (lost := sum(loss for loss, _ in losses)) > _MATERIAL * total:
            text = (
                f"Some {max(losses)[1]} are under 1e-12 of the clock, which a simulation takes as no time. "
                f"So its number of {metric} is too low by roughly {float(f'{100 * lost / total:.1g}'):g}%{effect}. "
                "The downtime is not affected."
            )
            yield Notice("very_short_times", text)
        effect = ""


def _may_be_short(time: Distribution, instant: float) -> bool:
    """A generous screen. It avoids the `cdf`s that import SciPy, which would slow the start of every run."""
    if isinstance(time, Gamma):
        return time.shape < 0.5 or time.expected_value() < 1e9 * instant
    if isinstance(time, Normal):
        return time.expected_value() < 1e6 * instant
    if isinstance(time, Lognormal):
        return time.expected_value() < 1e6 * instant or time.log_density(instant) > math.log(1e-6 / instant)
    return bool(time.cdf(instant) - time.cdf(0) > _MATERIAL / 10)


def _short_share(plant: Plant, time: Distribution, clock: Floats | None = None) -> Floats:
    """The chance of a time that is above 0 but within the instant, by default at even steps of the clock."""
    clock = np.linspace(plant.warm_up, plant.horizon, 21)[1:] if clock is None else clock
    return np.asarray(time.cdf(_INSTANT * clock) - time.cdf(0))


def _renewals(plant: Plant, time: Distribution, pause: float) -> tuple[float, float]:
    """The number of renewals after the warm-up, and the share of them whose next time ends within the instant.

    The number up to t is about t·F(t) / (E[min(X, t)] + F(t)·pause), which is right both early and late.
    """
    clock = plant.horizon * np.geomspace(1e-30, 1, 301)
    ended = time.cdf(clock)
    mean = clock[0] + np.cumsum(np.diff(clock, prepend=0) * (1 - (ended + np.append(0, ended[:-1])) / 2))
    with np.errstate(all="ignore"):
        so_far = np.nan_to_num(clock * ended / (mean + ended * np.minimum(pause, clock)))
    counts = np.diff(so_far, prepend=0) * (clock > plant.warm_up)
    count = max(float(counts.sum()), 0.0)
    return count, float(counts @ _short_share(plant, time, clock)) / count if count else 0.0


def _repair_time(plant: Plant, repair: PlantJob | None) -> float:
    return min(repair.time.expected_value(), plant.horizon) if repair else plant.horizon


def _lives(plant: Plant) -> Iterator[_Source]:
    standing_by = {unit for block in plant.blocks if block.structure is Structure.STANDBY for unit in block.members}
    renewals = cache(partial(_renewals, plant))  # like units have the same
    for node, unit in enumerate(plant.units):
        # A cold spare begins its life only once it runs, and the system has been judged by then.
        cold = node in standing_by and not unit.component.dormancy
        for mode in unit.component.modes:
            pause, job = _repair_time(plant, mode.repair), mode.repair
            count, lost = renewals(mode.life, pause)
            renewed = job and job.restores is not Restoration.MINIMAL and not job.keep
            yield _Source(f"lives of {unit.component.name!r}", node, count, lost * bool(renewed and not cold), pause)


def _shocks(plant: Plant) -> Iterator[_Source]:
    for shock in plant.shocks:
        count, lost = _renewals(plant, shock.interval, 0.0)
        for node, mode in shock.targets:
            pause = _repair_time(plant, plant.units[node].component.modes[mode].repair)
            name = f"intervals of {shock.name!r}"  # a unit under repair is rightly missed
            yield _Source(name, node, count * shock.hits, 0.0 if pause else lost * shock.hits, pause)


def _starts(plant: Plant, failures: list[_Source]) -> list[_Source]:
    """Each failure of a running member calls for a start, and one that takes time takes the block down."""
    counts = np.bincount([each.node for each in failures], [each.count for each in failures], len(plant.units))
    sources = []
    for node, block in enumerate(plant.blocks, len(plant.units)):
        if block.structure is Structure.STANDBY:
            calls = float(sum(counts[unit] for unit in block.members[: block.need]))
            components = [plant.units[unit].component for unit in block.members]
            for (name, time), count in Counter((each.name, each.start_time) for each in components).items():
                if timed := 1 - time.cdf(0):
                    lost = float(_short_share(plant, time).mean()) / timed
                    starts = calls * timed * count / len(components)
                    sources.append(_Source(f"start times of {name!r}", node, starts, lost))
    return sources


def _tests(plant: Plant) -> Iterator[_Source]:
    """Tests that take time, and for the total the maintenance jobs, which always stop their unit."""
    for task in plant.tasks:
        interval = task.every or task.at_age
        count = plant.horizon / interval if interval else len(task.at)
        if timed := 1 - task.job.time.cdf(0) if task.is_test else 1.0:
            lost = float(_short_share(plant, task.job.time).mean()) / timed if task.is_test else 0.0
            yield from (_Source(f"times of the test {task.name!r}", node, count * timed, lost) for node in task.units)


def _chances_of_being_critical(plant: Plant, failures: list[_Source]) -> list[float]:
    """By node, the chance that the system goes down with it. The members of a block count as alike but for this one."""
    down = [0.0] * len(plant.units)
    for each in failures:
        if each.node < len(down):
            down[each.node] = min(down[each.node] + each.count * each.downtime / plant.horizon, 1.0)
    spare = [0 if block.structure is Structure.NETWORK else len(block.members) - block.need for block in plant.blocks]
    for block, allowed in zip(plant.blocks, spare, strict=True):
        mean = fmean(down[member] for member in block.members)
        down.append(max(1 - sum(_binomial(len(block.members), k, mean) for k in range(allowed + 1)), 0.0))
    weights = [float(node == plant.system) for node in range(len(down))]
    for i, block in reversed(list(enumerate(plant.blocks))):
        others, total = len(block.members) - 1, sum(down[member] for member in block.members)
        for member in block.members:
            chance = _binomial(others, spare[i], (total - down[member]) / others) if spare[i] else 1.0
            weights[member] = min(weights[member] + weights[len(plant.units) + i] * chance, 1.0)
    return weights


def _binomial(n: int, k: int, p: float) -> float:
    """C(n, k)·p^k·(1 − p)^(n − k), by logarithms, since n may be large."""
    p = min(max(p, 1e-300), 1 - 1e-16)
    ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    return math.exp(ways + k * math.log(p) + (n - k) * math.log1p(-p))
