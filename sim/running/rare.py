"""Setting up a rare-event run: a plain pilot tells what needs forcing."""

from collections.abc import Callable, Iterator

from sim.engines.histories import Forcing, StoreTotal, SystemTotal, UnitTotal
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.summary import power_of_two_within
from sim.model.plant import Plant, Structure
from sim.notices import Notice
from sim.running.forecast import events_per_history

_NOT_RARE = 0.05  # where this share of the histories has a system failure, plain simulation may be the better method
_FAR_NOISIER = 1.5  # in standard errors
_OFTEN_DOWN = 0.01

PILOT_START = 2**62  # its histories are not the run's, so what it decides cannot bias the run
_PILOT_EVENTS = 2e6
_PILOT_HISTORIES = (32, 4096)
_HISTORIES_PER_CAUSE = 100
_LEAST_HISTORIES = 4096

_SELDOM = 1e-3


Pilot = Callable[[Forcing | None, int], Estimator]  # simulates so many histories that are not the study's own


def plan_forcing(plant: Plant, pilot: Pilot) -> Forcing | None:
    """How to force failures, or None where plain simulation is the better method."""
    least, most = _PILOT_HISTORIES
    count = power_of_two_within(min(max(_PILOT_EVENTS / events_per_history(plant), least), most))
    plain = pilot(None, count)
    quantities = plain.quantities
    # What happens often is sampled well as it is, and tracing it would add only variance.
    forcing = Forcing(
        well_stocked=tuple(_well_stocked(plain, number) for number in range(len(plant.stores))),
        traced_units=tuple(
            (plain.moments.mean[quantities.units(UnitTotal.DOWNTIME)] < _OFTEN_DOWN * quantities.span).tolist()
        ),
    )
    if plain.total(SystemTotal.ANY_FAILURE) < _NOT_RARE * plain.count:
        return forcing
    forced = pilot(forcing, count)
    plain_downtime, forced_downtime = plain.downtime().single(), forced.downtime().single()
    is_far_noisier = forced_downtime.std_error >= _FAR_NOISIER * plain_downtime.std_error
    finds_more = forced_downtime.low > plain_downtime.high
    return None if is_far_noisier and not finds_more else forcing


def _well_stocked(pilot: Estimator, number: int) -> int:
    """Forcing has to bring about the failures that a plain history seldom has, and only those."""
    quantities = pilot.quantities
    store = quantities.plant.stores[number]
    if pilot.total(int(quantities.stock_outs[number])) >= FEW:
        return 0
    is_seldom_used = pilot.moments.mean[quantities.stores(StoreTotal.REQUESTS)[number]] < 1
    if store.reorder_at is None or is_seldom_used:
        return max(store.stock, 1)
    return max(store.reorder_at, 0) + 1


def least_histories(plant: Plant) -> int:
    """The fewest histories for an estimate: with fewer, the cause that outweighs all others may be untried."""
    causes = sum(len(unit.component.modes) for unit in plant.units) + len(plant.shocks)
    return max(_LEAST_HISTORIES, 2 * power_of_two_within(_HISTORIES_PER_CAUSE * causes))


def unforced_events(plant: Plant) -> Iterator[Notice]:
    """Warnings of chances that are not forced. While none is seen, the effective sample size looks healthy."""
    unforced = [f"a miss of the test '{task.name}'" for task in plant.tasks if 0 < 1 - task.finds < _SELDOM]
    for name, condition in {unit.component.name: unit.component.condition for unit in plant.units}.items():
        chances = [chance for matrix in condition.transitions for row in matrix for chance in row] if condition else []
        if any(0 < chance < _SELDOM for chance in chances):
            unforced.append(f"a rare step in the condition of '{name}'")
    unforced += [
        f"the lasting change of duty between '{names[0]}' and '{names[1]}' after a failure has been repaired"
        for names in _unlike_standby_components(plant)
    ]
    for event in unforced:
        yield Notice(
            "unforced_event",
            f"This run does not force {event}. If much of the downtime follows from one, the estimates may be too "
            "low, whatever their intervals say.",
        )


def _unlike_standby_components(plant: Plant) -> Iterator[list[str]]:
    """Nothing switches back, so in such a block a repaired failure leaves a different kind of unit on duty."""
    for block in plant.blocks:
        if block.structure is Structure.STANDBY:
            components = {plant.units[unit].component.name: plant.units[unit].component for unit in block.members}
            if len(components) > 1 and any(mode.repair for each in components.values() for mode in each.modes):
                yield list(components)
