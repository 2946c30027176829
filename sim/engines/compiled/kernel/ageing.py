"""How fast a unit ages, how hard it is driven, and when it will fail."""

from __future__ import annotations

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, RUNNING, Job, Mode, Unit
from sim.engines.compiled.kernel.importance_sampling.forcing import begin_forcible_life
from sim.engines.compiled.kernel.state import World
from sim.engines.limits import INSTANT
from sim.sampling.distributions import hazard, is_discrete
from sim.sampling.inlining import inlined
from sim.sampling.wear import MINIMAL, change_factor, draw_life, restore_age, restore_survivor


@inlined
def ageing_speed(world: World, unit: Unit) -> float:
    if unit.status == OUT_OF_SERVICE or world.frozen:
        return 0.0
    if unit.status != RUNNING:
        return unit.component.dormancy
    load = unit.shared_load
    return load.factors[load.block.members_up] if load is not None and load.accelerated else 1.0


@inlined
def hazard_factor(unit: Unit) -> float:
    factor = unit.component.condition_factors[unit.condition]
    load = unit.shared_load
    if load is not None and not load.accelerated and unit.status == RUNNING:
        return load.factors[load.block.members_up] * factor
    return factor


def intensity(world: World, unit: Unit) -> float:
    """Σ over modes of h(age) × ageing speed × hazard factor."""
    speed = ageing_speed(world, unit)
    if speed == 0.0:
        return 0.0
    total = 0.0
    for mode in unit.modes:
        total += hazard(mode.life, present_age(world, unit, mode))
    return total * speed * hazard_factor(unit)


@inlined
def present_age(world: World, unit: Unit, mode: Mode) -> float:
    return mode.age + unit.speed * (world.now - unit.aged_at)


@inlined
def has_reached_age(world: World, unit: Unit, age: float) -> bool:
    return age - present_age(world, unit, unit.modes[0]) <= INSTANT * max(world.now, age)


@inlined
def time_at_age(unit: Unit, mode: Mode, age: float) -> float:
    return unit.aged_at + max(age - mode.age, 0.0) / unit.speed if unit.speed > 0.0 else NEVER


@inlined
def update_ages(world: World, unit: Unit) -> None:
    for mode in unit.modes:
        mode.age = present_age(world, unit, mode)
    unit.aged_at = world.now


@inlined
def stop_ageing(world: World, unit: Unit) -> None:
    update_ages(world, unit)
    unit.speed = 0.0
    unit.fails_at = NEVER


def update_pace(world: World, unit: Unit) -> None:
    """Give a unit in service the speed and factor that the present state implies."""
    speed, factor = ageing_speed(world, unit), hazard_factor(unit)
    if speed == unit.speed and factor == unit.factor:
        return
    update_ages(world, unit)
    if factor != unit.factor:
        _change_factor(unit, factor)
    unit.speed = speed
    unit.fails_at = NEVER
    for mode in unit.modes:
        unit.fails_at = min(unit.fails_at, time_at_age(unit, mode, mode.failure_age))


def _change_factor(unit: Unit, factor: float) -> None:
    for mode in unit.modes:
        change_factor(mode, mode.life, unit.factor, factor)
    unit.factor = factor


@inlined
def begin_life(world: World, unit: Unit, mode: Mode) -> None:
    uniform, cause = draw_uniform(world, mode.stream), mode.cause
    if world.forcing and cause is not None:
        begin_forcible_life(world, unit, mode, cause, uniform)
    else:
        draw_life(mode, mode.life, unit.factor, uniform)
    mode.worn_out = False


def restore(world: World, unit: Unit, mode: Mode, job: Job) -> None:
    """Apply a job to one mode. A mode that the job leaves failed draws its next life when it is put right."""
    if mode.restored_early:
        mode.restored_early = False
    elif mode.worn_out or (is_discrete(mode.life) and job.restores != MINIMAL):
        restore_age(mode, job.restores, job.keep)
        if not (mode.worn_out and mode is unit.failed_mode):
            begin_life(world, unit, mode)
    elif job.restores != MINIMAL:
        restore_survivor(mode, mode.life, job.restores, job.keep)
    if mode.number == 0 and job.restores != MINIMAL:
        for order in unit.age_orders:
            order.due_age = mode.age + order.job.at_age
