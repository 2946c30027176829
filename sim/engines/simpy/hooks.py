"""The points at which an observer, such as the control variates, attaches to a history."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim.engines.simpy.units import Unit


class Hooks:
    """An observer that does nothing. A subclass may read the plant and add to the totals, but changes nothing else."""

    def on_work_started(self, unit: Unit, end: float) -> None:
        """Work on this unit has started, and will last until `end`."""

    def on_horizon(self) -> None:
        """The history is over."""
