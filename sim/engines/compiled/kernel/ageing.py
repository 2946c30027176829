"""A unit's ageing rate, its hazard factor, and when it will fail."""

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, RUNNING, Job, Mode, Unit
from sim.engines.compiled.kernel.importance_sampling.forcing import begin_forcible_life
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.limits import INSTANT
from sim.sampling.distributions import hazard, is_discrete
from sim.sampling.inlining import inlined
from sim.sampling.wear import MINIMAL, change_factor, draw_life, restore_age, restore_survivor


@inlined
def ageing_rate(state: SimulationState, unit: Unit) -> float:
    if unit.status == OUT_OF_SERVICE or state.ages_stopped:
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


def intensity(state: SimulationState, unit: Unit) -> float:
    """The failure intensity now: Σ over modes of h(age) × ageing rate × hazard factor."""
    rate = ageing_rate(state, unit)
    if rate == 0.0:
        return 0.0
    total = 0.0
    for mode in unit.modes:
        total += hazard(mode.life, present_age(state, unit, mode))
    return total * rate * hazard_factor(unit)


@inlined
def present_age(state: SimulationState, unit: Unit, mode: Mode) -> float:
    return mode.age + unit.ageing_rate * (state.now - unit.aged_at)


@inlined
def has_reached_age(state: SimulationState, unit: Unit, age: float) -> bool:
    return age - present_age(state, unit, unit.modes[0]) <= INSTANT * max(state.now, age)


@inlined
def time_at_age(unit: Unit, mode: Mode, age: float) -> float:
    return unit.aged_at + max(age - mode.age, 0.0) / unit.ageing_rate if unit.ageing_rate > 0.0 else NEVER


@inlined
def update_ages(state: SimulationState, unit: Unit) -> None:
    for mode in unit.modes:
        mode.age = present_age(state, unit, mode)
    unit.aged_at = state.now


@inlined
def stop_ageing(state: SimulationState, unit: Unit) -> None:
    update_ages(state, unit)
    unit.ageing_rate = 0.0
    unit.fails_at = NEVER


def update_rates(state: SimulationState, unit: Unit) -> None:
    """Give a unit in service the ageing rate and hazard factor that the present state implies."""
    rate, factor = ageing_rate(state, unit), hazard_factor(unit)
    if rate == unit.ageing_rate and factor == unit.hazard_factor:
        return
    update_ages(state, unit)
    if factor != unit.hazard_factor:
        _change_factor(unit, factor)
    unit.ageing_rate = rate
    unit.fails_at = NEVER
    for mode in unit.modes:
        unit.fails_at = min(unit.fails_at, time_at_age(unit, mode, mode.failure_age))


def _change_factor(unit: Unit, factor: float) -> None:
    for mode in unit.modes:
        change_factor(mode, mode.life, unit.hazard_factor, factor)
    unit.hazard_factor = factor


@inlined
def begin_life(state: SimulationState, unit: Unit, mode: Mode) -> None:
    uniform, cause = draw_uniform(state, mode.stream), mode.cause
    if state.forcing and cause is not None:
        begin_forcible_life(state, unit, mode, cause, uniform)
    else:
        draw_life(mode, mode.life, unit.hazard_factor, uniform)
    mode.worn_out = False


def restore(state: SimulationState, unit: Unit, mode: Mode, job: Job) -> None:
    """Apply a job to one mode. A mode that the job leaves failed draws its next life when it is repaired."""
    if mode.restored_early:
        mode.restored_early = False
    elif mode.worn_out or (is_discrete(mode.life) and job.restores != MINIMAL):
        restore_age(mode, job.restores, job.keep)
        if not (mode.worn_out and mode is unit.failed_mode):
            begin_life(state, unit, mode)
    elif job.restores != MINIMAL:
        restore_survivor(mode, mode.life, job.restores, job.keep)
    if mode.number == 0 and job.restores != MINIMAL:
        for order in unit.age_orders:
            order.due_age = mode.age + order.job.at_age
