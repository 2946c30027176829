"""The units' conditions: Markov chains that step at fixed intervals and scale the hazard."""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.ageing import update_ageing
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import Condition, Unit
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import set_timer, wake
from sim.engines.histories import Event


def draw_conditions(state: SimulationState, condition: Condition) -> None:
    other = condition.depends_on
    matrix = 0 if other is None else other.condition
    for place in range(len(condition.units)):
        unit = condition.units[place]
        row = (matrix * condition.states + unit.condition) * condition.states
        uniform, following = draw_uniform(state, condition.streams[place]), unit.condition
        while uniform >= condition.running_sums[row + following]:
            following += 1
        while following > 0 and uniform < condition.running_sums[row + following - 1]:
            following -= 1
        following = hooks.next_condition(state, condition, place, row, following)
        if following != unit.condition:
            unit.next_condition = following
            wake(state, steps.CONDITIONS, unit)
    condition.steps += 1
    set_timer(state.timers, condition.slot, condition.steps * condition.every)


def set_condition(state: SimulationState, unit: Unit, condition: int) -> None:
    unit.condition = condition
    log(state, Event.CONDITION, unit.number, condition)
    update_ageing(state, unit)
    wake(state, steps.TIMERS, unit)
