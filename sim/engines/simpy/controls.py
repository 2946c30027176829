"""Adding up the control variates of `sim.sampling.controls`. This only watches the plant."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.engines.simpy.unit import OUT, RUNNING, Unit
from sim.engines.weak_points import WeakPoints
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
        if unit.index in self._uniforms and self._clock.counts:
            self._begun.append((unit, min(end, self._history.plant.horizon)))
            self._history.review_pace(())

    def watch_partners(self) -> None:
        """At the end of a round, when every pace is settled."""
        for unit, end in self._begun:
            cover = self._weak_points.covers[unit.index]
            block = self._history.diagram.blocks[cover.block]
            if block.members_up == block.spec.need and end > self._clock.instant_end and unit.state is OUT:
                span = end - self._clock.now
                lead = probe_lead(span, self._uniforms[unit.index]())
                for partner, longest in cover.partners:
                    self._watch(self._history.units[partner], end, span, lead, longest)
        self._begun.clear()

    def _watch(self, partner: Unit, end: float, span: float, lead: float, longest: float) -> None:
        ageing = partner.ageing
        if partner.state is RUNNING and ageing.speed > 0:
            fails_at = ageing.failure_time()
            intensity = ageing.intensity_at(min(end - lead, fails_at))
            self.overlap += overlap_surplus(span, lead, longest, end - fails_at, intensity)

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
