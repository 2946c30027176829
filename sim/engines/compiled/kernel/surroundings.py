"""What acts on units from outside: shocks and the steps of condition chains."""

from __future__ import annotations

from sim.engines.compiled.kernel.agenda import set_timer
from sim.engines.compiled.kernel.basics import draw_duration, draw_uniform, enrol, happens, log
from sim.engines.compiled.kernel.causes import goes_wrong, next_wait, occur
from sim.engines.compiled.kernel.state import OUT_OF_SERVICE, Condition, Shock, World
from sim.engines.compiled.kernel.units import fail
from sim.engines.histories import Event
from sim.sampling.laws import age_at_hazard


def await_shock(world: World, shock: Shock) -> None:
    cause = shock.cause
    if world.forcing and cause is not None:
        interval = age_at_hazard(shock.interval, next_wait(world, cause, 1.0 - draw_uniform(world, shock.stream)))
    else:
        interval = draw_duration(world, shock.interval, shock.stream)
    shock.last_time = world.now
    set_timer(world.agenda, shock.slot, world.now + interval)


def strike(world: World, shock: Shock) -> None:
    log(world, Event.SHOCK, shock.number, -1)
    marks = occur(world, shock.cause)
    for target in shock.targets:
        # Drawn whatever the unit's state, so that designs which share the unit share its luck.
        is_hit = happens(world, shock.hits, target.stream)
        if target.unit.status == OUT_OF_SERVICE or world.frozen:
            continue
        cause = target.cause
        if world.forcing and cause is not None:
            is_hit = goes_wrong(world, cause, shock.hits, is_hit)
        if is_hit:
            fail(world, target.unit, target.mode, Event.FAILED_BY_SHOCK, marks | occur(world, cause))
    await_shock(world, shock)


def draw_conditions(world: World, chain: Condition) -> None:
    other = chain.depends_on
    matrix = 0 if other is None else other.condition
    for unit in chain.units:
        row = (matrix * chain.states + unit.condition) * chain.states
        uniform, state = draw_uniform(world, unit.condition_stream), 0
        while uniform >= chain.running_sums[row + state]:
            state += 1
        unit.next_condition = state


def step_conditions(world: World, chain: Condition) -> None:
    for unit in chain.units:
        if unit.next_condition != unit.condition:
            unit.condition = unit.next_condition
            log(world, Event.CONDITION, unit.number, unit.condition)
            enrol(world.touched, unit.number)
    chain.steps += 1
    set_timer(world.agenda, chain.slot, chain.steps * chain.every)
