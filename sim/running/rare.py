"""Setting up a rare-event run: a plain pilot tells what needs forcing."""

from __future__ import annotations

from collections.abc import Iterator

from sim.engines.histories import Forcing, SystemTotal
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.summary import power_of_two_within
from sim.model.errors import RamsimError
from sim.model.plant import Plant, Structure
from sim.running.forecast import events_per_history
from sim.running.runner import Runner
from sim.running.workers import Workers
from sim.sampling.laws import law_of, quantile

_NOT_RARE = 0.05  # where this share of the histories has a system failure, plain simulation is the better method

_PILOT_START = 2**62  # its histories are not the run's, so what it decides cannot bias the run
_PILOT_EVENTS = 2e6
_PILOT_HISTORIES = (32, 4096)
_HISTORIES_PER_CAUSE = 100
_LEAST_HISTORIES = 4096

_UNFORCED_HIT = 0.25  # the engine leaves hits of this chance or more to happen of themselves
_SELDOM = 1e-3
_FAR_LONGER = 10.0


def require_compiled(engine: str, *, has_policy: bool) -> None:
    if has_policy:
        raise RamsimError("a rare-event run needs the compiled engine, which cannot run a policy written in Python")
    if engine == "simpy":
        raise RamsimError("a rare-event run needs the compiled engine; leave out --engine simpy, or --rare")


def plan_forcing(plant: Plant, workers: Workers, seed: int) -> Forcing | None:
    """None where system failures are common."""
    least, most = _PILOT_HISTORIES
    count = power_of_two_within(min(max(_PILOT_EVENTS / events_per_history(plant), least), most))
    runner = Runner(plant, workers)
    pilot = Estimator(runner.summary(seed, count, first=_PILOT_START), runner.quantities, 0.95)
    if pilot.total(SystemTotal.ANY_FAILURE) >= _NOT_RARE * count:
        return None
    # A store that often runs out is sampled well as it is, and tracing its many failures would add only variance.
    return Forcing(tuple(pilot.total(int(stock_outs)) < FEW for stock_outs in runner.quantities.stock_outs))


def least_histories(plant: Plant) -> int:
    """Before these, one cause that outweighs all others might not yet have been tried."""
    causes = sum(len(unit.component.modes) for unit in plant.units) + len(plant.shocks)
    return max(_LEAST_HISTORIES, 2 * power_of_two_within(_HISTORIES_PER_CAUSE * causes))


def blind_spots(plant: Plant) -> Iterator[str]:
    """Warnings of outages that forcing does not seek. While none is seen, the effective sample size looks healthy."""
    for shock in plant.shocks:
        if shock.hits >= _UNFORCED_HIT and shock.hits ** len(shock.targets) < _SELDOM:
            yield (
                f"Hits as likely as those of '{shock.name}' are not forced. If an outage needs most of its "
                f"{len(shock.targets)} units to be hit at once, the estimates may be far too low, whatever their "
                "intervals say. Check them with many more histories, or with ramsim exact."
            )
    for number, crew in enumerate(plant.crews):
        if _has_unequal_repairs(plant, number) and not _has_one_cut(plant):
            yield (
                f"A long repair can keep the crew '{crew.name}' from far shorter ones, and such waits are not forced. "
                "If they are rare, the downtime may be far too low, whatever its interval says. Check it with many "
                "more histories, or with ramsim exact."
            )


def _has_unequal_repairs(plant: Plant, crew: int) -> bool:
    times = [
        [mode.repair.time for mode in unit.component.modes if mode.repair and mode.repair.crew == crew]
        for unit in plant.units
    ]
    if sum(map(bool, times)) <= plant.crews[crew].size:
        return False
    medians = [quantile(law_of(time), 0.5) for time in {time for of_unit in times for time in of_unit}]
    return max(medians) > _FAR_LONGER * min(medians)


def _has_one_cut(plant: Plant) -> bool:
    """Then whatever keeps a crew busy is part of the outage, and so is forced."""
    redundant = (Structure.PARALLEL, Structure.STANDBY, Structure.LOAD_SHARING)
    return all(block.structure in redundant and block.need == 1 for block in plant.blocks)
