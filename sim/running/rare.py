"""Setting up a rare-event run: a plain pilot tells what needs forcing."""

from __future__ import annotations

from sim.engines.histories import Forcing, SystemTotal
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.summary import power_of_two_within
from sim.model.errors import RamsimError
from sim.model.plant import Plant
from sim.running.forecast import events_per_history
from sim.running.runner import Runner
from sim.running.workers import Workers

_NOT_RARE = 0.05  # where this share of the histories has a system failure, plain simulation is the better method

_PILOT_START = 2**62  # its histories are not the run's, so what it decides cannot bias the run
_PILOT_EVENTS = 2e6
_PILOT_HISTORIES = (32, 4096)
_HISTORIES_PER_CAUSE = 100
_LEAST_HISTORIES = 4096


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
