"""Runs histories one after another and gathers what they return."""

from dataclasses import dataclass

import numpy as np

from sim.engines.control_variate_weights import ControlVariateWeights
from sim.engines.histories import CURVE_POINTS, LOG_ENTRY, Columns, Histories, curve_times
from sim.engines.limits import INSTANT
from sim.engines.simpy.control_variates import ControlVariates
from sim.engines.simpy.draws import Draws
from sim.engines.simpy.event_log import LogEntry
from sim.engines.simpy.history import History
from sim.engines.simpy.policy.definition import Policy, PolicyHistories
from sim.engines.simpy.policy.orders import OrderRegister
from sim.engines.simpy.policy.runner import PolicyRunner
from sim.engines.simpy.throughput import DemandProfile
from sim.model.plant import Plant
from sim.sampling.distributions import NumericDistribution


@dataclass(frozen=True)
class SimpyEngine:
    """Simulates a plant with SimPy, under a Python policy if one is given."""

    plant: Plant
    policy: Policy | None = None

    def run(self, seed: int, first: int, count: int, *, log: bool = False, controls: bool = False) -> Histories:
        """Simulate histories `first` to `first + count - 1`."""
        plant = self.plant
        numeric_forms: dict[int, NumericDistribution] = {}
        demand = DemandProfile(plant.demand) if plant.demand else None
        entries: list[LogEntry] | None = [] if log else None
        rows = np.empty((count, Columns(plant).width))
        curve = curve_times(plant) * (1 + INSTANT)
        down_counts = np.zeros(CURVE_POINTS, np.int64)
        register = OrderRegister(plant, self.policy.scope) if self.policy else None
        weights = ControlVariateWeights(plant) if controls else None
        for row, number in enumerate(range(first, first + count)):
            history = History(plant, number, Draws(numeric_forms, seed, number), demand, entries)
            if weights:
                history.hooks = ControlVariates(history, weights)
            if self.policy and register:
                history.log.listener = PolicyRunner(history, self.policy, register).on_event
            rows[row] = history.run()
            if changes := history.monitor.changes:
                down_counts += np.searchsorted(changes, curve, side="right") % 2
        events = None if entries is None else np.array(entries, LOG_ENTRY)
        if register:
            return PolicyHistories(rows, down_counts, events, tuple(register.positions), tuple(register.highest_costs))
        return Histories(rows, down_counts, events)
