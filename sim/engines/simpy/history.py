"""One history of a plant: sets its processes going and runs them to the horizon."""

from sim.engines.histories import SystemTotal
from sim.engines.limits import endless_history, endless_instant, most_rounds
from sim.engines.simpy.clocks import AgeingClock
from sim.engines.simpy.conditions import start_conditions
from sim.engines.simpy.crews import Crew, CrewQueue
from sim.engines.simpy.draws import Draws
from sim.engines.simpy.event_log import EventLog, LogEntry
from sim.engines.simpy.hooks import Hooks
from sim.engines.simpy.load_sharing import LoadSharing
from sim.engines.simpy.outages import SystemMonitor
from sim.engines.simpy.rounds import EndlessHistory, EndlessInstant, RoundEnvironment
from sim.engines.simpy.shocks import apply_shocks
from sim.engines.simpy.standby import Standby
from sim.engines.simpy.statistics import TimeWeighted
from sim.engines.simpy.stores import Store
from sim.engines.simpy.structure import Diagram, Node
from sim.engines.simpy.tasks import plan_maintenance
from sim.engines.simpy.throughput import DemandProfile, ThroughputMeter
from sim.engines.simpy.totals import new_totals, row_of_totals
from sim.engines.simpy.units import Unit
from sim.model.plant import Plant, Structure


class History:
    """One simulated life of the plant, from time 0 to the horizon. Its processes find each other through it."""

    def __init__(
        self, plant: Plant, number: int, draws: Draws, demand: DemandProfile | None, entries: list[LogEntry] | None
    ) -> None:
        self.plant, self.number, self.draws = plant, number, draws
        self.env = env = RoundEnvironment(plant.horizon, plant.warm_up, most_rounds(plant))
        self.clock = env if plant.ageing_when_down else AgeingClock(env, env)  # on which the plant ages
        self.log = EventLog(env, number, entries)
        self.totals = new_totals(SystemTotal)
        self.hooks = Hooks()

        # No job needs two crews, so each crew has a queue of its own.
        self.crews = [Crew(spec, CrewQueue(env, index)) for index, spec in enumerate(plant.crews)]
        self.stores = [Store(self, index, spec) for index, spec in enumerate(plant.stores)]
        idle = _idle_at_first(plant)
        self.units = [Unit(self, index, spec, index in idle) for index, spec in enumerate(plant.units)]
        self.diagram = Diagram(self.units, plant)
        self.monitor = SystemMonitor(self)
        self._meter = ThroughputMeter(self, demand) if demand else None
        self.block_downtimes = [self._time_down(self.diagram.nodes[node]) for _, node in plant.named_blocks]
        self._start_processes()

    def _start_processes(self) -> None:
        for rank, block in enumerate(self.diagram.blocks):
            if block.spec.structure is Structure.STANDBY:
                Standby(self, block, rank)
            elif block.spec.structure is Structure.LOAD_SHARING:
                LoadSharing(self, block, rank)
        start_conditions(self)
        for index, shock in enumerate(self.plant.shocks):
            self.env.process(apply_shocks(self, index, shock))
        plan_maintenance(self)

    def _time_down(self, node: Node) -> TimeWeighted:
        down = TimeWeighted(self.env, not node.up)
        node.listeners.append(lambda: down.add(-1 if node.up else 1))
        return down

    def run(self) -> list[float]:
        """Simulate to the horizon, and return the history's row of totals."""
        try:
            self.env.run()
        except EndlessInstant:
            recent = self.env.round - most_rounds(self.plant) // 2
            active = [unit.name for unit in self.units if unit.active_round > recent]
            raise endless_instant(self.number, self.env.now, active) from None
        except EndlessHistory:
            raise endless_history(self.number, self.env.now) from None
        # Book all that lasts until the horizon.
        for part in (*self.units, *self.stores, self.monitor, self._meter):
            if part:
                part.book_time()
        self.hooks.on_horizon()
        return row_of_totals(self)


def _idle_at_first(plant: Plant) -> set[int]:
    standby = (block for block in plant.blocks if block.structure is Structure.STANDBY)
    return {unit for block in standby for unit in block.members[block.need :]}
