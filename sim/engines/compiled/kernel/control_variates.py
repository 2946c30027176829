"""Adding up the control variates of `sim.sampling.controls`."""

from sim.engines.compiled.kernel.ageing import present_age
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import OUT_OF_SERVICE, RUNNING, Unit
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures
from sim.sampling.distributions import hazard
from sim.sampling.inlining import inlined


@inlined
def add_overlap(state: SimulationState, unit: Unit) -> None:
    """Add to the overlap control variate, at the end of the round in which work on the unit began."""
    backup = unit.backup
    if not state.controls or backup is None or backup.block.members_up != backup.block.need or not state.counting:
        return
    end = min(unit.work_ends, state.plant.horizon)
    if end <= state.instant_end or unit.status != OUT_OF_SERVICE:
        return
    span = end - state.now
    lead = probe_lead(span, draw_uniform(state, backup.stream))
    for place in range(len(backup.partners)):
        partner = backup.partners[place]
        if partner.status == RUNNING and partner.ageing_rate > 0.0:
            intensity = _intensity_at(partner, min(end - lead, partner.fails_at))
            state.totals.overlap_control += overlap_surplus(
                span, lead, backup.outage_limits[place], end - partner.fails_at, intensity
            )


@inlined
def _intensity_at(unit: Unit, time: float) -> float:
    total = 0.0
    for mode in unit.modes:
        total += hazard(mode.life, mode.age + unit.ageing_rate * (time - unit.aged_at))
    return total * unit.ageing_rate * unit.hazard_factor


def failure_control(state: SimulationState) -> float:
    total = 0.0
    for point in state.plant.single_points:
        unit, mode = point.unit, point.mode
        surplus = (
            mode.surplus
            if mode.worn_out
            else surplus_failures(mode, mode.life, present_age(state, unit, mode), unit.hazard_factor)
        )
        total += point.outage * surplus
    return total
