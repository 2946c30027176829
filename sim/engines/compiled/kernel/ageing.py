"""A unit's ageing rate, its hazard factor, and when it will fail."""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.clocks import reading_of, set_timer_on
from sim.engines.compiled.kernel.entities import NEVER, Job, Mode, Unit
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import wake
from sim.engines.limits import INSTANT
from sim.engines.states import RUNNING
from sim.sampling.distributions import hazard, is_discrete
from sim.sampling.inlining import inlined
from sim.sampling.wear import MINIMAL, change_factor, restore_age, restore_survivor


@inlined
def ageing_speed(state: SimulationState, unit: Unit) -> float:
    """The age that the unit gains in a unit of time, with the load that it has now."""
    if state.ages_stopped:
        return 0.0
    load = unit.shared_load
    if load is not None and load.accelerated and unit.duty == RUNNING:
        return load.factors[load.block.members_up]
    return unit.ageing_rate


@inlined
def _ageing_rate(unit: Unit) -> float:
    """The age that a unit in service gains while its clock advances by 1."""
    load = unit.shared_load
    if unit.duty != RUNNING:
        return unit.dormancy
    return load.factors[load.block.members_up] if load is not None and load.accelerated and load.clock is None else 1.0


@inlined
def hazard_factor(unit: Unit) -> float:
    factor = unit.condition_factors[unit.condition]
    load = unit.shared_load
    if load is not None and not load.accelerated and unit.duty == RUNNING:
        return load.factors[load.block.members_up] * factor
    return factor


@inlined
def intensity(state: SimulationState, unit: Unit, ahead: float) -> float:
    """The failure intensity a time `ahead` from now: Σ over modes of h(age) × ageing speed × hazard factor."""
    speed = ageing_speed(state, unit)
    if speed == 0.0:
        return 0.0
    gain, total = _age_gained(state, unit) + speed * ahead, 0.0
    for mode in unit.modes:
        total += hazard(mode.life, mode.age + gain)
    return total * speed * hazard_factor(unit)


@inlined
def _age_gained(state: SimulationState, unit: Unit) -> float:
    return unit.ageing_rate * (reading_of(state, unit.clock) - unit.aged_at)


@inlined
def present_age(state: SimulationState, unit: Unit, mode: Mode) -> float:
    return mode.age + _age_gained(state, unit)


@inlined
def has_reached_age(state: SimulationState, unit: Unit, age: float) -> bool:
    return age - present_age(state, unit, unit.modes[0]) <= INSTANT * max(state.now, age)


@inlined
def reading_after(unit: Unit, age_to_gain: float) -> float:
    """What the unit's clock will read when its modes are this much older than their `age`."""
    if unit.ageing_rate == 1.0:  # a division is slow
        return unit.aged_at + max(age_to_gain, 0.0)
    return unit.aged_at + max(age_to_gain, 0.0) / unit.ageing_rate if unit.ageing_rate > 0.0 else NEVER


@inlined
def stop_ageing(state: SimulationState, unit: Unit) -> None:
    """Bring the modes' ages up to date, and hold them there."""
    if unit.ageing_rate > 0.0:
        gain = _age_gained(state, unit)
        for mode in unit.modes:
            mode.age += gain
        unit.ageing_rate, unit.failure_reading = 0.0, NEVER


@inlined
def start_ageing(state: SimulationState, unit: Unit) -> None:
    """Let a unit in service, whose ages are held, age as its duty, load and condition imply."""
    factor = hazard_factor(unit)
    if factor != unit.hazard_factor:
        _change_factor(unit, factor)
    unit.ageing_rate = _ageing_rate(unit)
    if unit.ageing_rate > 0.0:
        life_left = NEVER
        for mode in unit.modes:
            life_left = min(life_left, mode.failure_age - mode.age)
        unit.aged_at = reading_of(state, unit.clock)
        unit.failure_reading = reading_after(unit, life_left)


def update_ageing(state: SimulationState, unit: Unit) -> None:
    """Follow a change in the unit's condition or load."""
    if unit.in_service and (hazard_factor(unit) != unit.hazard_factor or _ageing_rate(unit) != unit.ageing_rate):
        stop_ageing(state, unit)
        start_ageing(state, unit)
        wake(state, steps.TIMERS, unit)


def _change_factor(unit: Unit, factor: float) -> None:
    for mode in unit.modes:
        change_factor(mode, mode.life, unit.hazard_factor, factor)
    unit.hazard_factor = factor


def change_clock(state: SimulationState, unit: Unit) -> None:
    """Move a unit, whose ages are held, to its other clock."""
    if unit.clock is not None:
        set_timer_on(state, unit.clock, unit.clock_slot, NEVER)
    unit.clock, unit.other_clock = unit.other_clock, unit.clock
    unit.clock_slot, unit.other_clock_slot = unit.other_clock_slot, unit.clock_slot


@inlined
def begin_life(state: SimulationState, unit: Unit, mode: Mode) -> None:
    hooks.draw_life(state, unit, mode)
    mode.worn_out = False


@inlined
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
