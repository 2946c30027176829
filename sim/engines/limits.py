"""When two times are one instant, what an ageing clock can resolve, and when a history is given up."""

import math
from collections.abc import Sequence

from sim.model.errors import SimulationError
from sim.model.plant import Plant, PlantBlock

INSTANT = 1e-12  # relative width of an instant
SHORTFALL = 1e-9  # relative amount by which delivery must miss demand to fall short
MOST_INSTANTS = 100_000_000  # in one history
_WIDEST_SPEEDS = 1e6  # the fastest of a clock's speeds over the slowest
_AGE_OVER_TIME = 1e3  # beyond this, the rounding of an age can be wider than an instant


def has_own_clock(block: PlantBlock) -> bool:
    """Whether the units of a load-sharing block age on one clock. If not, each is timed anew when the load changes.

    After running very fast, a clock reads too much to tell apart the ages that it gains when it is slow.
    """
    return block.accelerated and abs(block.exponent) * math.log(len(block.members)) <= math.log(_WIDEST_SPEEDS)


def ages_are_coarse_until(plant: Plant) -> float:
    """Until this time, a unit may reach an `at_age` within an instant although its timer lies just beyond that."""
    ages = [plant.units[unit].component.age for task in plant.tasks if task.at_age for unit in task.units]
    return max(ages, default=0.0) / _AGE_OVER_TIME


def most_rounds(plant: Plant) -> int:
    """Rounds allowed in one instant: enough for a single crew to do every job that takes no time, one a round."""
    return 10_000 + 10 * (len(plant.units) + sum(len(task.units) for task in plant.tasks))


def endless_instant(history: int, time: float, units: Sequence[str]) -> SimulationError:
    names = ", ".join(units[:10]) + (f" and {len(units) - 10} more" if len(units) > 10 else "")
    return SimulationError(
        f"history {history} never gets past time {time:g}: {names} keep failing or being worked on with no time "
        "passing. Give the jobs or starts some time, or let the repair restore more of the life."
    )


def endless_history(history: int, time: float) -> SimulationError:
    return SimulationError(
        f"history {history} has had {MOST_INSTANTS:,} instants with events by time {time:g}, which is the limit. "
        "Shorten the horizon, or look for a life or interval that is far too short."
    )
