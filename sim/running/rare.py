"""Setting up a rare-event run: pilots tell what needs forcing, and how many branches pay."""

import math
from collections.abc import Callable
from dataclasses import replace

import scipy  # loads scipy.special on first use

from sim.engines.histories import CrewTotal, Forcing, StoreTotal, SystemTotal, UnitTotal
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.outage_model.model import outage_model
from sim.estimates.summary import power_of_two_within
from sim.model.plant import Plant
from sim.running.forecast import events_per_history
from sim.structure.function import StructureFunction

_NOT_RARE = 3  # where so many of the pilot's histories have a system failure, plain simulation may be the better method
_FAR_SLOWER = 2.0  # to reach the same width
_OFTEN_DOWN, _OFTEN_FULL = 0.01, 0.03  # shares of the time

PILOT_START = 2**62  # its histories are not the run's, so what it decides cannot bias the run
_PILOT_EVENTS = 2e6
_PILOT_HISTORIES = (32, 4096)
_FORCED_PILOT = 512
_MOST_FIRST_FAILURES = 64
_HISTORIES_PER_CAUSE = 100
_LEAST_HISTORIES = 4096

Pilot = Callable[[Forcing | None, int], Estimator]  # simulates so many histories that are not the study's own


def plan_forcing(plant: Plant, pilot: Pilot) -> Forcing | None:
    """How to force failures, or None where plain simulation is the better method."""
    least, most = _PILOT_HISTORIES
    count = power_of_two_within(min(max(_PILOT_EVENTS / events_per_history(plant), least), most))
    plain = pilot(None, count)
    # What happens often is sampled well as it is, and tracing it would add only variance.
    forcing = Forcing(
        well_stocked=tuple(_well_stocked(plain, number) for number in range(len(plant.stores))),
        traced_units=_traced_units(plain),
        risks=outage_model(plant).risks(),
        cut_sets=StructureFunction.of(plant).cut_set_diagram(),
    )
    forcing = _with_splitting(forcing, plain, pilot(forcing, min(count, _FORCED_PILOT)))
    if plain.total(SystemTotal.ANY_FAILURE) < _NOT_RARE:
        return forcing
    forced = pilot(forcing, max(count // 4, least))
    finds_more = forced.downtime().low > plain.downtime().high
    return None if _work_for_width(forced) >= _FAR_SLOWER * _work_for_width(plain) and not finds_more else forcing


def _with_splitting(forcing: Forcing, plain: Estimator, unsplit: Estimator) -> Forcing:
    """Take so many branches that they are about as much work as the unforced history, which is run twice.

    The numbers are rounded, so that similar designs get the same branches.
    """
    plant, history = plain.quantities.plant, _events(plain)
    branch = max(_events(unsplit) - 2 * history, 0.0) + 4 * len(plant.units) + 20  # copying the state is work too
    downtime = float(unsplit.moments.mean[SystemTotal.DOWNTIME])
    if unsplit.effective_sample_size(SystemTotal.DOWNTIME) < FEW:
        downtime = max(downtime, outage_model(plant).tail("downtime").mean / 2)
    first_failures = power_of_two_within(min(2 * history / branch, _MOST_FIRST_FAILURES))
    return replace(forcing, first_failures=first_failures, downtime=downtime and 2.0 ** round(math.log2(downtime)))


def _events(pilot: Estimator) -> float:
    return pilot.summary.events / pilot.count


def _work_for_width(pilot: Estimator) -> float:
    found = pilot.downtime().single()
    return (found.high - found.low) ** 2 * pilot.count * (_events(pilot) + 10)


def _traced_units(pilot: Estimator) -> tuple[bool, ...]:
    """The units that are seldom down, or whose crew is seldom all at work. The number at work is about Poisson."""
    quantities, means = pilot.quantities, pilot.moments.mean / pilot.quantities.span
    sizes = [crew.size for crew in quantities.plant.crews]
    is_seldom_full = scipy.special.gammainc(sizes, means[quantities.crews(CrewTotal.BUSY_TIME)]) < _OFTEN_FULL
    traced = []
    for unit, down in zip(quantities.plant.units, means[quantities.units(UnitTotal.DOWNTIME)], strict=True):
        crews = [mode.repair.crew for mode in unit.component.modes if mode.repair and mode.repair.crew is not None]
        traced.append(bool(down < _OFTEN_DOWN or is_seldom_full[crews].any()))
    return tuple(traced)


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
