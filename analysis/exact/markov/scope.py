"""Which plants are Markov chains. Only what is listed here is accepted."""

import math

from analysis.exact.answer import NoExactMethod
from sim.model.distributions import Distribution, Exponential, Fixed, Gamma, PowerLaw, Weibull
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant, PlantComponent, PlantStore, Structure

MOST_UNITS = 2_000
MOST_SPARES = 25_000  # a state is held in 16-bit numbers

SUPPORTED = CORE_FEATURES - {"plant.tasks", "component.condition"}  # some only within the limits of `check_scope`


def rate_of(time: Distribution) -> float:
    """The constant hazard of a time: infinite if the time is 0, and NaN if it has memory."""
    if isinstance(time, Exponential):
        return time.rate
    if isinstance(time, Weibull | Gamma) and time.shape == 1:
        return 1 / time.scale
    if isinstance(time, PowerLaw) and time.shape == 1:
        return time.rate
    return math.inf if isinstance(time, Fixed) and time.value == 0 else math.nan


def standby_units(plant: Plant) -> set[int]:
    return {unit for block in plant.blocks if block.structure is Structure.STANDBY for unit in block.members}


def check_scope(plant: Plant) -> None:
    """Raise `NoExactMethod`, naming the place, unless the chain models all of the plant."""
    if plant.tasks:
        raise NoExactMethod(f"maintenance ({plant.tasks[0].name}): the Markov chain has no maintenance tasks or tests")
    if plant.demand is not None and len(set(plant.demand.levels)) > 1:
        raise NoExactMethod("demand: the Markov chain needs a constant demand")
    if len(plant.units) > MOST_UNITS:
        raise NoExactMethod(f"components: the Markov chain is too large, with more than {MOST_UNITS:,} units")
    in_standby = standby_units(plant)
    for index, unit in enumerate(plant.units):
        _check_component(unit.component, index in in_standby)
    for store in plant.stores:
        _check_store(store)
    for shock in plant.shocks:
        _check_time(shock.interval, f"common_causes ({shock.name}).interval", may_be_zero=False)
    if unsupported := plant.unsupported(SUPPORTED):
        raise NoExactMethod(f"{unsupported[0]}: the Markov chain does not model it")


def _check_component(component: PlantComponent, in_standby: bool) -> None:
    place = f"components.{component.name}"
    if component.condition is not None:
        raise NoExactMethod(f"{place}.condition: it steps on the calendar, which the Markov chain does not follow")
    for mode in component.modes:
        within = place if len(component.modes) == 1 and mode.name == "failure" else f"{place}.modes.{mode.name}"
        _check_time(mode.life, f"{within}.life", may_be_zero=False)
        if mode.repair and not mode.hidden:  # without tests, a hidden failure is never repaired
            _check_time(mode.repair.time, f"{within}.repair.time")
    if in_standby:
        _check_time(component.start_time, f"{place}.start.time")
        first = component.modes[0]
        if component.start_success < 1 and first.repair and not first.hidden and rate_of(first.repair.time) == math.inf:
            raise NoExactMethod(
                f"{place}.start.success: with a repair that takes no time, a start can fail any number of times "
                "in one instant, which the Markov chain does not follow"
            )


def _check_store(store: PlantStore) -> None:
    if store.reorder_at is not None:
        _check_time(store.lead_time, f"stores.{store.name}.lead_time")
    if max(store.stock, (store.reorder_at or 0) + store.order) > MOST_SPARES:
        raise NoExactMethod(f"stores.{store.name}: the Markov chain is too large, with over {MOST_SPARES:,} spares")


def _check_time(time: Distribution, place: str, *, may_be_zero: bool = True) -> None:
    rate = rate_of(time)
    if math.isnan(rate) or (rate == math.inf and not may_be_zero):
        kind = "fixed" if isinstance(time, Fixed) else time.tag
        needed = "an exponential time or 0" if may_be_zero else "an exponential time"
        raise NoExactMethod(f"{place}: the Markov chain needs {needed}, and this one is {kind}")
