"""When two times are one instant, and when a history is given up."""

from collections.abc import Sequence

from sim.model.errors import SimulationError
from sim.model.plant import Plant

INSTANT = 1e-12  # relative width of an instant
SHORTFALL = 1e-9  # relative amount by which delivery must miss demand to fall short
MOST_INSTANTS = 100_000_000  # in one history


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
