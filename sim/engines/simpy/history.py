"""One history of a plant: sets its processes going, runs them to the horizon and adds up the totals."""

from collections.abc import Iterable

from sim.engines.histories import SystemTotal
from sim.engines.limits import endless_history, endless_instant, most_rounds
from sim.engines.simpy.conditions import Condition
from sim.engines.simpy.control_variates import ControlVariates
from sim.engines.simpy.crews import Crew
from sim.engines.simpy.draws import Draws
from sim.engines.simpy.event_log import EventLog, LogEntry
from sim.engines.simpy.outages import SystemMonitor
from sim.engines.simpy.rounds import Clock, EndlessHistory, EndlessInstant, ProcessSteps, Signal, Step
from sim.engines.simpy.shocks import apply_shocks
from sim.engines.simpy.standby import LoadSharing, Standby
from sim.engines.simpy.statistics import TimeWeighted
from sim.engines.simpy.stores import Store
from sim.engines.simpy.structure import Diagram, Node
from sim.engines.simpy.tasks import plan_maintenance
from sim.engines.simpy.throughput import DemandProfile, ThroughputMeter
from sim.engines.simpy.units import Unit
from sim.model.plant import Plant, Structure


class History:
    """One simulated life of the plant, from time 0 to the horizon. Its processes find each other through it."""

    def __init__(
        self, plant: Plant, number: int, draws: Draws, demand: DemandProfile | None, entries: list[LogEntry] | None
    ) -> None:
        self.plant, self.number, self.draws = plant, number, draws
        self.clock = clock = Clock(plant.horizon, plant.warm_up, most_rounds(plant))
        self.log = EventLog(clock, number, entries)
        self.tasks_started = 0
        self.repair_cost = self.task_cost = 0.0

        self.crews = [Crew(clock, index, spec) for index, spec in enumerate(plant.crews)]
        self.stores = [Store(self, index, spec) for index, spec in enumerate(plant.stores)]
        idle = _idle_at_first(plant)
        self.units = [Unit(self, index, spec, index in idle) for index, spec in enumerate(plant.units)]
        self.diagram = Diagram(self.units, plant.blocks, plant.system)
        self.monitor = SystemMonitor(self)
        self._meter = ThroughputMeter(self, demand) if demand else None
        self._block_downtimes = [self._time_down(self.diagram.nodes[node]) for _, node in plant.named_blocks]
        self._dirty_units: list[Unit] = []
        self._rates_signal = Signal(clock, Step.UPDATES)
        self.controls: ControlVariates | None = None
        self._start_processes()

    def _start_processes(self) -> None:
        for rank, block in enumerate(self.diagram.blocks):
            if block.spec.structure is Structure.STANDBY:
                Standby(self, block, rank)
            elif block.spec.structure is Structure.LOAD_SHARING:
                LoadSharing(self, block)
        for unit in self.units:
            if unit.component.condition:
                unit.condition = Condition(unit, unit.component.condition)
        for index, shock in enumerate(self.plant.shocks):
            self.clock.process(apply_shocks(self, index, shock))
        plan_maintenance(self)
        self.clock.process(self._update_rates())

    def update_rates_later(self, units: Iterable[Unit]) -> None:
        """Update these units' ageing rates and hazard factors at the end of the round, when all has changed."""
        self._dirty_units.extend(units)
        self._rates_signal.notify()

    def _update_rates(self) -> ProcessSteps:
        while True:
            yield self._rates_signal.wait()
            for unit in self._dirty_units:
                unit.update_rates()
            self._dirty_units.clear()
            if self.controls:
                self.controls.add_overlap()

    def _time_down(self, node: Node) -> TimeWeighted:
        down = TimeWeighted(self.clock, not node.up)
        node.listeners.append(lambda: down.add(-1 if node.up else 1))
        return down

    def run(self) -> list[float]:
        """Simulate to the horizon, and return the history's row of totals, as `Columns` lays it out."""
        try:
            self.clock.run()
        except EndlessInstant:
            recent = self.clock.round - most_rounds(self.plant) // 2
            active = [unit.name for unit in self.units if unit.active_round > recent]
            raise endless_instant(self.number, self.clock.now, active) from None
        except EndlessHistory:
            raise endless_history(self.number, self.clock.now) from None
        self.monitor.close()
        if self._meter:
            self._meter.read()
        return [
            *self._system_totals(),
            *(total for unit in self.units for total in unit.totals()),
            *(down.integral() for down in self._block_downtimes),
            *(total for crew in self.crews for total in crew.totals()),
            *(total for store in self.stores for total in store.totals()),
        ]

    def _system_totals(self) -> list[float]:
        plant, monitor, meter = self.plant, self.monitor, self._meter
        prices = sum(unit.component.price for unit in self.units) if plant.warm_up == 0 else 0.0
        spare_cost = sum(store.spare_cost() for store in self.stores)
        holding_cost = sum(store.holding_cost() for store in self.stores)
        outage_cost = (
            monitor.downtime * plant.downtime_cost
            + monitor.failures * plant.failure_cost
            + monitor.planned_stops * plant.planned_stop_cost
        )
        totals = {
            SystemTotal.DOWNTIME: monitor.downtime,
            SystemTotal.FAILURES: monitor.failures,
            SystemTotal.PLANNED_STOPS: monitor.planned_stops,
            SystemTotal.OUTAGES: monitor.outages,
            SystemTotal.UNIT_FAILURES: sum(unit.failures for unit in self.units),
            SystemTotal.TASKS: self.tasks_started,
            SystemTotal.COST: prices + self.repair_cost + self.task_cost + spare_cost + holding_cost + outage_cost,
            SystemTotal.REPAIR_COST: self.repair_cost,
            SystemTotal.TASK_COST: self.task_cost,
            SystemTotal.SPARE_COST: spare_cost,
            SystemTotal.HOLDING_COST: holding_cost,
            SystemTotal.UP_AT_END: self.diagram.system.up,
            SystemTotal.FIRST_FAILURE: monitor.first_failure,
            SystemTotal.ANY_FAILURE: monitor.failures > 0,
            SystemTotal.OVERLAP_CONTROL: self.controls.overlap if self.controls else 0.0,
            SystemTotal.FAILURE_CONTROL: self.controls.failures() if self.controls else 0.0,
            SystemTotal.UNSERVED: meter.unserved if meter else 0.0,
            SystemTotal.SHORTFALL_TIME: meter.shortfall_time if meter else 0.0,
            SystemTotal.EVENTS: sum(unit.events for unit in self.units),
        }
        return [totals[column] for column in SystemTotal]


def _idle_at_first(plant: Plant) -> set[int]:
    standby = (block for block in plant.blocks if block.structure is Structure.STANDBY)
    return {unit for block in standby for unit in block.members[block.need :]}
