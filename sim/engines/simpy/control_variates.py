"""Adding up the control variates of `sim.sampling.controls`. This only watches the plant."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.control_variate_weights import ControlVariateWeights
from sim.engines.histories import SystemTotal
from sim.engines.simpy.hooks import Hooks
from sim.engines.simpy.timers import Timer
from sim.engines.simpy.units import Unit
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class ControlVariates(Hooks):
    """The two control variates of one history: for failures that overlap work, and for single points of failure."""

    def __init__(self, history: History, weights: ControlVariateWeights) -> None:
        self._history, self._env, self._weights = history, history.env, weights
        self._uniforms = {unit: history.draws.uniforms(history.units[unit].name, "probe") for unit in weights.backups}
        self._overlap = 0.0

    def on_work_started(self, unit: Unit, end: float) -> None:
        env, horizon = self._env, self._history.plant.horizon
        end = end if end < horizon else horizon
        if unit.index not in self._uniforms or not env.counting or end <= env.instant_end:
            return
        if env.go_straight_to(steps.CONTROL_VARIATES):  # by that step, all rates are settled
            self._add_overlap(unit, end)
        else:
            timer = Timer(env, steps.CONTROL_VARIATES, unit.index).soon()
            timer.callbacks.append(lambda _: self._add_overlap(unit, end))

    def _add_overlap(self, unit: Unit, end: float) -> None:
        history, backup = self._history, self._weights.backups[unit.index]
        block = history.diagram.blocks[backup.block]
        if block.members_up != block.spec.need:
            return
        span = end - self._env.now
        lead = probe_lead(span, self._uniforms[unit.index]())
        for number in backup.units[: backup.own_start] + backup.units[backup.own_stop :]:
            partner, longest = history.units[number], self._weights.outage_limits[number] or 0.0
            ageing = partner.ageing
            if partner.up and (rate := ageing.rate * ageing.clock.overall_speed) > 0:
                failure_lead = end - ageing.clock.time_of(ageing.failure_reading)
                intensity = ageing.intensity(rate, ageing.hazard_factor, span - lead) if failure_lead < lead else 0.0
                self._overlap += overlap_surplus(span, lead, longest, failure_lead, intensity)

    def on_horizon(self) -> None:
        self._history.totals[SystemTotal.OVERLAP_CONTROL] = self._overlap
        for unit, number, outage in self._weights.single_points:
            ageing = self._history.units[unit].ageing
            mode = ageing.modes[number]
            age, factor = ageing.age(number), ageing.hazard_factor
            surplus = mode.surplus if mode.worn_out else surplus_failures(mode, mode.life, age, factor)
            self._history.totals[SystemTotal.FAILURE_CONTROL] += outage * surplus
