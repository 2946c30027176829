"""Adding up the control variates of `sim.sampling.controls`. This only watches the plant."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.engines.control_variate_weights import ControlVariateWeights
from sim.engines.simpy.units import OUT_OF_SERVICE, RUNNING, Unit
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class ControlVariates:
    """The two control variates of one history: `overlap` and `failures()`."""

    def __init__(self, history: History, weights: ControlVariateWeights) -> None:
        self._history, self._clock, self._weights = history, history.clock, weights
        self._uniforms: dict[int, Callable[[], float]] = {
            unit: history.draws.uniforms(history.units[unit].name, "probe") for unit in weights.backups
        }
        self._begun: list[tuple[Unit, float]] = []
        self.overlap = 0.0

    def on_work_started(self, unit: Unit, end: float) -> None:
        if unit.index not in self._uniforms or not self._clock.counting:
            return
        if self._clock.is_round_over():
            self._watch(unit, end)
        else:
            self._begun.append((unit, end))
            self._history.update_rates_later(())

    def add_overlap(self) -> None:
        """Add to `overlap` for the jobs begun in this round. Called at its end, when all rates are settled."""
        for unit, end in self._begun:
            self._watch(unit, end)
        self._begun.clear()

    def _watch(self, unit: Unit, end: float) -> None:
        history, backup = self._history, self._weights.backups[unit.index]
        block = history.diagram.blocks[backup.block]
        if end > history.plant.horizon:
            end = history.plant.horizon
        if block.members_up != block.spec.need or end <= self._clock.instant_end or unit.state is not OUT_OF_SERVICE:
            return
        span = end - self._clock.now
        lead = probe_lead(span, self._uniforms[unit.index]())
        for number, longest in zip(backup.partners, backup.outage_limits, strict=True):
            partner = history.units[number]
            if partner.state is RUNNING and partner.ageing.rate > 0:
                failure_lead = end - partner.ageing.failure_time()
                intensity = partner.ageing.intensity_at(end - lead) if failure_lead < lead else 0.0
                self.overlap += overlap_surplus(span, lead, longest, failure_lead, intensity)

    def failures(self) -> float:
        total = 0.0
        for unit, number, outage in self._weights.single_points:
            ageing = self._history.units[unit].ageing
            mode = ageing.modes[number]
            age, factor = ageing.age(number), ageing.hazard_factor
            total += outage * (mode.surplus if mode.worn_out else surplus_failures(mode, mode.life, age, factor))
        return total
