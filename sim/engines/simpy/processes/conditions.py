"""A unit's condition: a Markov chain that steps on the calendar and scales the unit's hazard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, count

from sim.engines.histories import Event
from sim.engines.simpy.core.clock import Step, Steps
from sim.engines.simpy.processes.units import Unit
from sim.model.plant import PlantCondition


class Condition:
    def __init__(self, unit: Unit, spec: PlantCondition) -> None:
        self._unit, self._spec, self._clock = unit, spec, unit.clock
        self.state = self._stepped_from = spec.initial
        self._stepped_in = -1
        self._clock.process(self._drift())

    def factor(self) -> float:
        """exp(weight · state)"""
        return math.exp(self._spec.weight * self.state)

    def move_to(self, state: int) -> None:
        if state != self.state:
            self.state = state
            self._unit.log.note(Event.CONDITION, self._unit.index, state)
            self._unit.history.review_pace([self._unit])

    def state_before_step(self) -> int:
        return self._stepped_from if self._stepped_in == self._clock.round else self.state

    def _drift(self) -> Steps:
        unit, spec = self._unit, self._spec
        uniform = unit.history.draws.uniforms(unit.name, "condition")
        leader = None if spec.depends_on is None else unit.history.units[spec.depends_on].condition
        for period in count(1):
            yield self._clock.at(period * spec.every, Step.CONDITIONS, unit.index)
            matrix = spec.transitions[leader.state_before_step() if leader else 0]
            self._stepped_from, self._stepped_in = self.state, self._clock.round
            self.move_to(_choose(matrix[self.state], uniform()))


def _choose(probabilities: Sequence[float], uniform: float) -> int:
    for state, so_far in enumerate(accumulate(probabilities)):
        if uniform < so_far:
            return state
    # A row may sum to a little under 1.
    return max(state for state, probability in enumerate(probabilities) if probability > 0)
