"""A unit's condition: a Markov chain that steps at fixed intervals and scales the unit's hazard."""

import math
from collections.abc import Sequence
from itertools import accumulate, count

from sim.engines.histories import Event
from sim.engines.simpy.rounds import ProcessSteps, Step
from sim.engines.simpy.units import Unit
from sim.model.plant import PlantCondition


class Condition:
    """The condition state of one unit, and the process that steps it."""

    def __init__(self, unit: Unit, spec: PlantCondition) -> None:
        self._unit, self._spec, self._clock = unit, spec, unit.clock
        self.state = self._stepped_from = spec.initial
        self._step_round = -1
        self._clock.process(self._take_steps())

    def hazard_factor(self) -> float:
        """The factor on the unit's hazard: exp(weight · state)."""
        return math.exp(self._spec.weight * self.state)

    def move_to(self, state: int) -> None:
        if state != self.state:
            self.state = state
            self._unit.log.record(Event.CONDITION, self._unit.index, state)
            self._unit.history.update_rates_later([self._unit])

    def state_before_step(self) -> int:
        return self._stepped_from if self._step_round == self._clock.round else self.state

    def _take_steps(self) -> ProcessSteps:
        unit, spec = self._unit, self._spec
        uniform = unit.history.draws.uniforms(unit.name, "condition")
        other = None if spec.depends_on is None else unit.history.units[spec.depends_on].condition
        for period in count(1):
            yield self._clock.at(period * spec.every, Step.CONDITIONS, unit.index)
            matrix = spec.transitions[other.state_before_step() if other else 0]
            self._stepped_from, self._step_round = self.state, self._clock.round
            self.move_to(_choose(matrix[self.state], uniform()))


def _choose(probabilities: Sequence[float], uniform: float) -> int:
    for state, so_far in enumerate(accumulate(probabilities)):
        if uniform < so_far:
            return state
    # A row may sum to a little under 1.
    return max(state for state, probability in enumerate(probabilities) if probability > 0)
