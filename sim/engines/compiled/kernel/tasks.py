"""Maintenance tasks falling due."""

from sim.engines import steps
from sim.engines.compiled.kernel.ageing import has_reached_age, intensity, present_age, reading_after
from sim.engines.compiled.kernel.clocks import time_at
from sim.engines.compiled.kernel.crews import are_free
from sim.engines.compiled.kernel.entities import NEVER, Job, TaskSchedule, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.jobs import count_start, fall_due
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import any_awake, set_timer, wake
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.engines.states import KNOWN_FAILURE, NOT_DUE, SOUND
from sim.sampling.inlining import inlined


@inlined
def set_schedule_timer(state: SimulationState, schedule: TaskSchedule) -> None:
    if schedule.every > 0.0:
        time = schedule.first + schedule.passed * schedule.every
    else:
        time = schedule.times[schedule.passed] if schedule.passed < len(schedule.times) else NEVER
    set_timer(state.timers, schedule.slot, time)


def trigger_scheduled_tasks(state: SimulationState, schedule: TaskSchedule) -> None:
    schedule.passed += 1
    set_schedule_timer(state, schedule)
    in_one_step = schedule.is_instant_test and _tests_can_change_nothing(state, schedule)
    state.tests_in_one_step += in_one_step
    for order in schedule.orders:
        if can_fall_due(order) and _meets_conditions(state, order.unit, order.job):
            if in_one_step:
                count_start(state, order.unit, order.job)
            else:
                wake(state, steps.TASKS, order)


@inlined
def _tests_can_change_nothing(state: SimulationState, schedule: TaskSchedule) -> bool:
    """Whether tests that take no time need only be counted: they find nothing, and hold nothing else up."""
    if state.logging or state.is_forced or state.timers.times[1] <= state.instant_end:
        return False
    if has_work_left(state) or any_awake(state, steps.SCHEDULES) or any_awake(state, steps.TIMERS):
        return False
    for order in schedule.orders:
        unit = order.unit
        is_free = unit.health == SOUND and unit.in_progress is None and unit.first_waiting is None
        if can_fall_due(order) and not (is_free and are_free(order.job)):
            return False
    return True


@inlined
def has_work_left(state: SimulationState) -> bool:
    """Whether a job can move on. After step 6, another round must then follow even if no timer is due."""
    awake = state.awake
    return awake[steps.TASKS].word | awake[steps.STORES].word | awake[steps.CREWS].word | awake[steps.WORK].word != 0


@inlined
def trigger_age_tasks(state: SimulationState, unit: Unit) -> None:
    for order in unit.age_orders:
        if can_fall_due(order) and (
            has_reached_age(state, unit, order.due_age)
            or time_at(unit.clock, reading_when_due(unit, order)) <= state.instant_end
        ):
            wake(state, steps.TASKS, order)


@inlined
def reading_when_due(unit: Unit, order: WorkOrder) -> float:
    """What the unit's clock will read when it reaches the age of an `at_age` task."""
    return reading_after(unit, order.due_age - unit.modes[0].age)


@inlined
def trigger_opportunistic_tasks(state: SimulationState) -> None:
    for order in state.plant.opportunities:
        if order.unit.health != KNOWN_FAILURE:
            wake(state, steps.TASKS, order)


@inlined
def place_task(state: SimulationState, order: WorkOrder) -> None:
    unit = order.unit
    if not can_fall_due(order):
        return
    if _meets_conditions(state, unit, order.job):
        log(state, Event.TASK_DUE, unit.number, order.job.number)
        fall_due(state, order)
    else:
        order.due_age = present_age(state, unit, unit.modes[0]) + order.job.at_age


@inlined
def can_fall_due(order: WorkOrder) -> bool:
    return order.stage == NOT_DUE and order.unit.health != KNOWN_FAILURE


@inlined
def _meets_conditions(state: SimulationState, unit: Unit, job: Job) -> bool:
    if unit.condition < job.if_state_above:
        return False
    if job.if_age_above > 0.0 and not has_reached_age(state, unit, job.if_age_above):
        return False
    return job.if_hazard_above == 0.0 or _has_reached_intensity(state, unit, job.if_hazard_above)


def _has_reached_intensity(state: SimulationState, unit: Unit, level: float) -> bool:
    return intensity(state, unit, 0.0) >= level * (1.0 - INSTANT)
