"""Adding up the control variates of `sim.sampling.controls`."""

from sim.engines.compiled.backend.primitives import choose
from sim.engines.compiled.kernel.ageing import intensity, present_age
from sim.engines.compiled.kernel.clocks import time_at
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import Unit
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import SystemTotal
from sim.engines.states import RUNNING
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures
from sim.sampling.inlining import inlined


@inlined
def add_overlap(state: SimulationState, unit: Unit) -> None:
    """Add to the overlap control variate, at the end of the round in which work on the unit began."""
    block = unit.backup_block
    if block is None or block.members_up != block.need or not state.counting:
        return
    end = min(unit.work_ends, state.plant.horizon)
    if end <= state.instant_end or unit.in_service:
        return
    span = end - state.now
    lead = probe_lead(span, draw_uniform(state, unit.probe_stream))
    own = unit.own_stop - unit.own_start
    for place in range(len(block.backup_units) - own):
        partner = block.backup_units[choose(place < unit.own_start, place, place + own)]
        if partner.duty == RUNNING and not state.ages_stopped:
            failure_lead = end - time_at(partner.clock, partner.failure_reading)
            probed = intensity(state, partner, span - lead) if failure_lead < lead else 0.0
            surplus = overlap_surplus(span, lead, partner.outage_limit, failure_lead, probed)
            state.totals[SystemTotal.OVERLAP_CONTROL] += surplus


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
