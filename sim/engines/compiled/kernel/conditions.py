"""The units' conditions: Markov chains that step at fixed intervals and scale the hazard."""

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import Condition
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import add
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import Event


def draw_conditions(state: SimulationState, condition: Condition) -> None:
    other = condition.depends_on
    matrix = 0 if other is None else other.condition
    for unit in condition.units:
        row = (matrix * condition.states + unit.condition) * condition.states
        uniform, following = draw_uniform(state, unit.condition_stream), 0
        while uniform >= condition.running_sums[row + following]:
            following += 1
        unit.next_condition = following


def step_conditions(state: SimulationState, condition: Condition) -> None:
    for unit in condition.units:
        if unit.next_condition != unit.condition:
            unit.condition = unit.next_condition
            log(state, Event.CONDITION, unit.number, unit.condition)
            add(state.dirty_units, unit.number)
    condition.steps += 1
    set_timer(state.event_queue, condition.slot, condition.steps * condition.every)
