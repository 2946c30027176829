"""A unit's condition: a Markov chain that steps at fixed intervals and scales the unit's hazard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, count, groupby
from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import Event
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.simpy.units import Unit
from sim.model.plant import PlantCondition

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class Condition:
    """The condition state of one unit. Its `hazard_factor` is exp(weight · state)."""

    def __init__(self, unit: Unit, spec: PlantCondition) -> None:
        self.unit, self._weight = unit, spec.weight
        self.state, self.hazard_factor = spec.initial, math.exp(spec.weight * spec.initial)
        self.uniform = unit.history.draws.uniforms(unit.name, "condition")
        unit.condition = self

    def move_to(self, state: int) -> None:
        if state != self.state:
            self.state, self.hazard_factor = state, math.exp(self._weight * state)
            self.unit.log.record(Event.CONDITION, self.unit.index, state)


def start_conditions(history: History) -> None:
    for _, group in groupby(history.units, lambda unit: id(unit.component)):
        units = list(group)
        if spec := units[0].component.condition:
            conditions = [Condition(unit, spec) for unit in units]
            history.env.process(_take_steps(history, spec, conditions, units[0].index))


def _take_steps(history: History, spec: PlantCondition, conditions: list[Condition], rank: int) -> ProcessSteps:
    """The process that steps the conditions of one component's units. All components draw before any of them moves."""
    draws, moves = Timer(history.env, steps.CONDITION_DRAWS, rank), Timer(history.env, steps.CONDITIONS, rank)
    updates = Timer(history.env, steps.TIMERS, rank)
    other = None if spec.depends_on is None else history.units[spec.depends_on].condition
    for period in count(1):
        yield draws.at(period * spec.every)
        matrix = spec.transitions[other.state if other else 0]
        states = [_choose(matrix[condition.state], condition.uniform()) for condition in conditions]
        if states != [condition.state for condition in conditions]:
            yield moves.soon()
            for condition, state in zip(conditions, states, strict=True):
                condition.move_to(state)
            yield updates.soon()
            for condition in conditions:
                condition.unit.update_ageing()


def _choose(probabilities: Sequence[float], uniform: float) -> int:
    for state, so_far in enumerate(accumulate(probabilities)):
        if uniform < so_far:
            return state
    # A row may sum to a little under 1.
    return max(state for state, probability in enumerate(probabilities) if probability > 0)
