"""The units' conditions: Markov chains that step at fixed intervals and scale the hazard."""

from __future__ import annotations

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import Condition
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import enrol
from sim.engines.compiled.kernel.state import World
from sim.engines.histories import Event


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
