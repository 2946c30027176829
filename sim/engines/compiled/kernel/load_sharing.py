"""Load sharing: the running units of a block age faster, or have a higher hazard, the fewer they are."""

from sim.engines import steps
from sim.engines.compiled.kernel.ageing import change_clock, update_ageing
from sim.engines.compiled.kernel.clocks import set_speed
from sim.engines.compiled.kernel.entities import SharedLoad, Unit
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import wake


def take_or_shed_load(state: SimulationState, unit: Unit, load: SharedLoad) -> None:
    """The unit has begun or ceased to run."""
    if load.clock is not None:
        change_clock(state, unit)
    wake(state, steps.LOADS, load)


def share_load(state: SimulationState, load: SharedLoad) -> None:
    clock = load.clock
    if clock is not None:
        set_speed(state, clock, load.factors[load.block.members_up])
        return
    for unit in load.units:
        update_ageing(state, unit)
