"""What the system can deliver, and the demand that this leaves unmet."""

from sim.engines.compiled.kernel.entities import Demand
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import SystemTotal
from sim.engines.limits import SHORTFALL
from sim.sampling.inlining import inlined


@inlined
def update_delivery(state: SimulationState) -> None:
    demand, flow = state.plant.demand, state.diagram.system.flow
    if demand is not None and flow != state.delivery:
        count_unmet_demand(state, demand)
        state.delivery = flow


def count_unmet_demand(state: SimulationState, demand: Demand) -> None:
    """Count the time since the delivery last changed."""
    start, end = state.delivery_since, state.counted_time
    state.delivery_since = end
    if state.delivery >= demand.peak or end <= start:
        return
    if len(demand.levels) == 1:
        _count_level(state, demand.peak, end - start)
        return
    first, last = int(start / demand.step), int(end / demand.step)
    _count_level(state, demand.levels[first % len(demand.levels)], min(end, (first + 1) * demand.step) - start)
    if last > first:
        _count_whole_steps(state, demand, first + 1, last - first - 1)
        _count_level(state, demand.levels[last % len(demand.levels)], end - last * demand.step)


def _count_whole_steps(state: SimulationState, demand: Demand, first: int, steps: int) -> None:
    period = len(demand.levels)
    cycles, extra, row = steps // period, steps % period, first % period
    for offset in range(min(steps, period)):
        _count_level(state, demand.levels[row], demand.step * (cycles + (offset < extra)))
        row = row + 1 if row + 1 < period else 0


def _count_level(state: SimulationState, level: float, duration: float) -> None:
    if state.delivery < level * (1.0 - SHORTFALL) and duration > 0.0:
        state.totals[SystemTotal.UNSERVED] += (level - state.delivery) * duration
        state.totals[SystemTotal.SHORTFALL_TIME] += duration
