"""Runs histories one after another and gathers what they return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sim.engines.control_variate_weights import WeakPoints
from sim.engines.histories import CURVE_POINTS, LOG_ENTRY, Columns, Histories, curve_times
from sim.engines.limits import INSTANT
from sim.engines.simpy.core.draws import Draws, Laws
from sim.engines.simpy.core.event_log import LogEntry
from sim.engines.simpy.history import History
from sim.engines.simpy.policy.definition import Policy, PolicyHistories
from sim.engines.simpy.policy.orders import OrderBook
from sim.engines.simpy.policy.runner import Supervisor
from sim.engines.simpy.processes.control_variates import Controls
from sim.engines.simpy.processes.throughput import DemandProfile
from sim.model.plant import Plant


@dataclass(frozen=True)
class SimpyEngine:
    plant: Plant
    policy: Policy | None = None

    def run(self, seed: int, first: int, count: int, *, log: bool = False, controls: bool = False) -> Histories:
        """Simulate histories `first` to `first + count - 1`."""
        plant, laws = self.plant, Laws()
        demand = DemandProfile(plant.demand) if plant.demand else None
        entries: list[LogEntry] | None = [] if log else None
        rows = np.empty((count, Columns(plant).width))
        curve = curve_times(plant) * (1 + INSTANT)
        down_counts = np.zeros(CURVE_POINTS, np.int64)
        book = OrderBook(plant, self.policy.scope) if self.policy else None
        weak_points = WeakPoints(plant) if controls else None
        for row, number in enumerate(range(first, first + count)):
            history = History(plant, number, Draws(laws, seed, number), demand, entries)
            if weak_points:
                history.controls = Controls(history, weak_points)
            if self.policy and book:
                history.log.listener = Supervisor(history, self.policy, book).hear
            rows[row] = history.run()
            if changes := history.judge.changes:
                down_counts += np.searchsorted(changes, curve, side="right") % 2
        events = None if entries is None else np.array(entries, LOG_ENTRY)
        if book:
            return PolicyHistories(rows, down_counts, events, tuple(book.positions), tuple(book.dearest))
        return Histories(rows, down_counts, events)
