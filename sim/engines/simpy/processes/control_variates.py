"""Adding up the control variates of `sim.sampling.controls`. This only watches the plant."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.engines.control_variate_weights import WeakPoints
from sim.engines.simpy.processes.units import OUT, RUNNING, Unit
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class Controls:
    def __init__(self, history: History, weak_points: WeakPoints) -> None:
        self._history, self._clock, self._weak_points = history, history.clock, weak_points
        self._uniforms: dict[int, Callable[[], float]] = {
            unit: history.draws.uniforms(history.units[unit].name, "probe") for unit in weak_points.covers
        }
        self._begun: list[tuple[Unit, float]] = []
        self.overlap = 0.0

    def hear_of_work(self, unit: Unit, end: float) -> None:
        if unit.index not in self._uniforms or not self._clock.counts:
            return
        if self._clock.is_round_over():
            self._watch(unit, end)
        else:
            self._begun.append((unit, end))
            self._history.review_pace(())

    def watch_partners(self) -> None:
        """At the end of a round, when every pace is settled."""
        for unit, end in self._begun:
            self._watch(unit, end)
        self._begun.clear()

    def _watch(self, unit: Unit, end: float) -> None:
        history, cover = self._history, self._weak_points.covers[unit.index]
        block = history.diagram.blocks[cover.block]
        if end > history.plant.horizon:
            end = history.plant.horizon
        if block.members_up != block.spec.need or end <= self._clock.instant_end or unit.state is not OUT:
            return
        span = end - self._clock.now
        lead = probe_lead(span, self._uniforms[unit.index]())
        for number, longest in cover.partners:
            partner = history.units[number]
            if partner.state is RUNNING and partner.ageing.speed > 0:
                failure_lead = end - partner.ageing.failure_time()
                intensity = partner.ageing.intensity_at(end - lead) if failure_lead < lead else 0.0
                self.overlap += overlap_surplus(span, lead, longest, failure_lead, intensity)

    def failures(self) -> float:
        total = 0.0
        for unit, number, outage in self._weak_points.single_points:
            ageing = self._history.units[unit].ageing
            mode = ageing.modes[number]
            surplus = (
                mode.surplus if mode.worn_out else surplus_failures(mode, mode.life, ageing.age(number), ageing.factor)
            )
            total += outage * surplus
        return total
