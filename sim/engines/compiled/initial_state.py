"""Build the kernel's state at time 0 from a plant."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sim.engines.compiled.kernel import entities
from sim.engines.compiled.kernel.network import is_connected
from sim.engines.compiled.kernel.state import CompiledPlant, EventQueue, IndexSet, SimulationState, Totals
from sim.engines.control_variate_weights import ControlVariateWeights
from sim.engines.histories import curve_times
from sim.engines.limits import INSTANT, most_rounds
from sim.model.features import CORE_FEATURES
from sim.model.plant import INLET, OUTLET, Plant, PlantBlock, PlantComponent, PlantJob, PlantTask, Structure
from sim.sampling.distributions import is_discrete, numeric_form
from sim.sampling.streams import stream_key

_FILLED_IN_LATER: Any = None
# The fast path handles each of these, or `mark_fast_units` leaves the units that it affects to the general round.
_FAST_PATH_FEATURES = CORE_FEATURES - {"plant.ageing_when_down"}


def build_state(plant: Plant, *, forcing: bool) -> SimulationState:
    compiled = _Builder(plant).compiled_plant(forcing)
    units = len(compiled.units)
    timers = units + len(compiled.stores) + len(compiled.shocks) + len(compiled.conditions) + len(compiled.schedules)
    return SimulationState(
        plant=compiled,
        batch=_FILLED_IN_LATER,
        event_queue=_event_queue(timers),
        totals=Totals(spare_cost=_paid_at_start(plant, [store.price * store.stock for store in plant.stores])),
        due_timers=_index_set(timers),
        dirty_units=_index_set(units),
        due_orders=_index_set(len(compiled.task_orders)),
        dirty_stores=_index_set(len(compiled.stores)),
        dirty_crews=_index_set(len(compiled.crews)),
        ready_units=_index_set(units),
        dirty_standbys=_index_set(len(compiled.standbys)),
        dirty_loads=_index_set(len(compiled.shared_loads)),
        dirty_flows=_index_set(len(compiled.blocks)),
        stopped=_index_set(units),
        responsible=_index_set(units),
        worked_on=_index_set(units),
        forced_units=_index_set(units),
        delivery_since=plant.warm_up,
    )


def _index_set(capacity: int) -> IndexSet:
    return IndexSet([0] * capacity, [False] * capacity)


def _event_queue(timers: int) -> EventQueue:
    leaves = 1 << (timers - 1).bit_length()  # paths of one length are walked faster
    times, slots = [entities.NEVER] * (2 * leaves), [0] * leaves + list(range(leaves))
    return EventQueue(leaves, times, slots, max(leaves.bit_length() - 8, 0))


def _paid_at_start(plant: Plant, prices: list[float]) -> float:
    return math.fsum(prices) if plant.warm_up == 0 else 0.0


def _stream(name: str, purpose: str, detail: str = "") -> entities.Stream:
    return entities.Stream(stream_key(name, purpose, detail))


def _table(values: Sequence[float]) -> Any:
    """Constant numbers as an array, which stays outside the template and so is not copied for each history."""
    return np.array(values, dtype=np.float64)


class _Builder:
    """Makes the kernel's entities from a plant, and links them to each other."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        # Equal parts are made once, which keeps a large plant small enough for the processor's cache.
        self.numeric = functools.cache(numeric_form)
        self.repair = functools.cache(functools.partial(self.job, entities.REPAIR))
        self.component = functools.cache(self.new_component)
        self.slots = itertools.count(len(plant.units))
        self.peak = max(plant.demand.levels) if plant.demand else 0.0
        self.crews = [entities.Crew(number, crew.size) for number, crew in enumerate(plant.crews)]
        self.stores = [self.store(number) for number in range(len(plant.stores))]
        self.units: list[entities.Unit] = []
        self.groups: list[tuple[PlantComponent, list[entities.Unit]]] = []
        for _, group in itertools.groupby(plant.units, key=lambda unit: unit.component.name):
            members = list(group)
            self.add_units(members[0].component, [unit.name for unit in members])
        self.nodes = [unit.node for unit in self.units]
        self.task_orders: list[entities.WorkOrder] = []

    def compiled_plant(self, forcing: bool) -> CompiledPlant:
        plant = self.plant
        standbys = self.standbys()
        blocks = [self.add_block(number, block) for number, block in enumerate(plant.blocks)]
        shocks, conditions = self.shocks(), self.conditions()
        tasks = [(task, self.add_task(number, task)) for number, task in enumerate(plant.tasks)]
        shared_loads = self.shared_loads(blocks)
        if not plant.unsupported(_FAST_PATH_FEATURES):
            self.mark_fast_units()
        return CompiledPlant(
            units=self.units,
            stores=self.stores,
            shocks=shocks,
            conditions=conditions,
            schedules=[self.schedule(task, orders) for task, orders in tasks if task.every or task.at],
            blocks=blocks,
            named_blocks=[self.nodes[node] for _, node in plant.named_blocks],
            crews=self.crews,
            standbys=standbys,
            shared_loads=shared_loads,
            task_orders=self.task_orders,
            opportunities=[order for task, orders in tasks if task.on_system_failure for order in orders],
            causes=_causes(self.units, shocks) if forcing else [],
            single_points=self.add_control_variate_weights(blocks),
            system=self.nodes[plant.system],
            demand=entities.Demand(plant.demand.step, self.peak, _table(plant.demand.levels)) if plant.demand else None,
            horizon=plant.horizon,
            warm_up=plant.warm_up,
            ageing_when_down=plant.ageing_when_down,
            prices=_paid_at_start(plant, [unit.component.price for unit in plant.units]),
            downtime_cost=plant.downtime_cost,
            failure_cost=plant.failure_cost,
            planned_stop_cost=plant.planned_stop_cost,
            curve_limits=_table((curve_times(plant) * (1.0 + INSTANT)).tolist()),
            most_rounds=most_rounds(plant),
        )

    def add_control_variate_weights(self, blocks: list[entities.Block]) -> list[entities.SinglePoint]:
        found, units = ControlVariateWeights(self.plant), self.units
        for number, backup in found.backups.items():
            partners = [units[each] for each in backup.partners]
            stream = _stream(self.plant.units[number].name, "probe")
            units[number].backup = entities.Backup(blocks[backup.block], stream, partners, backup.outage_limits)
            units[number].first_partner = partners[0]
        return [
            entities.SinglePoint(units[unit], units[unit].modes[mode], outage)
            for unit, mode, outage in found.single_points
        ]

    def mark_fast_units(self) -> None:
        """Choose the units that `kernel.fast_path` serves."""
        for component, units in self.groups:
            mode, *other_modes = component.modes
            if other_modes or mode.hidden or not mode.repair or mode.repair.store is not None or component.condition:
                continue
            for unit in units:
                if not (unit.standby or unit.shared_load or unit.age_orders):
                    unit.fast_repair = unit.modes[0].repair
                    unit.first_parent = next(iter(unit.node.parents), None)

    def store(self, number: int) -> entities.Store:
        store = self.plant.stores[number]
        # On order is at most the reorder level, plus one order, plus one waiting job for each unit.
        most_orders = 0 if store.reorder_at is None else (store.reorder_at + len(self.plant.units)) // store.order + 1
        return entities.Store(
            number=number,
            slot=next(self.slots),
            on_hand=store.stock,
            reorders=store.reorder_at is not None,
            reorder_at=store.reorder_at or 0,
            order_size=store.order,
            price=store.price,
            holding_cost=store.holding_cost,
            lead_time=self.numeric(store.lead_time),
            stream=_stream(store.name, "lead time"),
            arrivals=[0.0] * most_orders,
            counted_to=self.plant.warm_up,
        )

    def job(self, kind: int, number: int, job: PlantJob, **rest: Any) -> entities.Job:
        crew = None if job.crew is None else self.crews[job.crew]
        store = None if job.store is None else self.stores[job.store]
        return entities.Job(
            kind, number, numeric_form(job.time), job.cost, job.restores, job.keep, crew, store, job.priority, **rest
        )

    def add_units(self, component: PlantComponent, names: list[str]) -> None:
        shared = self.component(replace(component, name="", modes=(), age=0.0, price=0.0))
        lives = [self.numeric(mode.life) for mode in component.modes]
        repairs = [self.repair(n, mode.repair) if mode.repair else None for n, mode in enumerate(component.modes)]
        units = [self.add_unit(name, component, shared) for name in names]
        for name, unit in zip(names, units, strict=True):
            for number, (mode, life, repair) in enumerate(zip(component.modes, lives, repairs, strict=True)):
                # Task orders are ranked from 0, and repairs go before them.
                rank = unit.number - len(self.plant.units)
                times = _stream(name, "repair", mode.name)
                order = entities.WorkOrder(repair, times, unit, rank, entities.Stream(0)) if repair else None
                stream = _stream(name, "life", mode.name)
                unit.modes.append(entities.Mode(component.age, life, stream, number, mode.hidden, order))
        self.groups.append((component, units))

    def new_component(self, component: PlantComponent) -> entities.Component:
        chain = component.condition
        factors = [math.exp(chain.weight * level) for level in range(len(chain.transitions[0]))] if chain else [1.0]
        capacity = min(component.capacity, self.peak)
        return entities.Component(
            component.dormancy, component.start_success, numeric_form(component.start_time), capacity, factors
        )

    def add_unit(self, name: str, component: PlantComponent, shared: entities.Component) -> entities.Unit:
        unit = entities.Unit(
            number=len(self.units),
            status=entities.RUNNING,
            modes=[],
            node=entities.Node(up=True, down_since=self.plant.warm_up),
            component=shared,
            start_time_stream=_stream(name, "start time"),
            start_success_stream=_stream(name, "start success"),
            condition_stream=_stream(name, "condition"),
            condition=component.condition.initial if component.condition else 0,
        )
        self.units.append(unit)
        return unit

    def standbys(self) -> list[entities.Standby]:
        standbys: list[entities.Standby] = []
        for block in self.plant.blocks:
            if block.structure == Structure.STANDBY:
                units = [self.units[member] for member in block.members]
                standbys.append(entities.Standby(len(standbys), 0, len(units) - block.need, units))
                for unit in units:
                    unit.standby = standbys[-1]
                for unit in units[block.need :]:
                    unit.status, unit.node.up = entities.IDLE, False
        return standbys

    def shared_loads(self, blocks: list[entities.Block]) -> list[entities.SharedLoad]:
        loads: list[entities.SharedLoad] = []
        for spec, block in zip(self.plant.blocks, blocks, strict=True):
            if spec.structure == Structure.LOAD_SHARING:
                units = [self.units[member] for member in spec.members]
                factors = [1.0] + [(spec.load / running) ** spec.exponent for running in range(1, len(units) + 1)]
                loads.append(entities.SharedLoad(len(loads), block, units, spec.accelerated, factors))
                for unit in units:
                    unit.shared_load = loads[-1]
        return loads

    def add_block(self, number: int, spec: PlantBlock) -> entities.Block:
        members = [self.nodes[member] for member in spec.members]
        members_up = sum(member.up for member in members)
        network = _network(spec) if spec.structure == Structure.NETWORK else None
        up = members_up >= spec.need if network is None else is_connected(network, members)
        node = entities.Node(up, down_since=self.plant.warm_up)
        is_series = spec.structure == Structure.SERIES
        block = entities.Block(members_up, spec.need, network, node, number, members, is_series)
        for member in members:
            member.parents.append(block)
        self.nodes.append(node)
        return block

    def add_task(self, number: int, task: PlantTask) -> range:
        job = self.job(
            entities.TEST if task.is_test else entities.MAINTENANCE,
            number,
            task.job,
            finds=task.finds,
            at_age=entities.NEVER if task.at_age is None else task.at_age,
            if_age_above=task.if_age_above or 0.0,
            if_hazard_above=task.if_hazard_above or 0.0,
            if_state_above=task.if_state_above or 0,
        )
        first = len(self.task_orders)
        for rank, member in enumerate(task.units, first):
            unit, name = self.units[member], self.plant.units[member].name
            times, finds = _stream(name, "task time", task.name), _stream(name, "task finds", task.name)
            self.task_orders.append(entities.WorkOrder(job, times, unit, rank, finds, due_age=job.at_age))
            if task.at_age is not None:
                unit.age_orders.append(self.task_orders[-1])
        return range(first, len(self.task_orders))

    def schedule(self, task: PlantTask, orders: range) -> entities.TaskSchedule:
        first, every = task.first or 0.0, task.every or 0.0
        return entities.TaskSchedule(next(self.slots), first, every, _table(task.at), list(orders))

    def shocks(self) -> list[entities.Shock]:
        shocks = []
        for number, shock in enumerate(self.plant.shocks):
            targets = []
            for unit, mode in shock.targets:
                stream = _stream(self.plant.units[unit].name, "hit", shock.name)
                targets.append(entities.Target(self.units[unit], self.units[unit].modes[mode], stream))
            interval, stream = self.numeric(shock.interval), _stream(shock.name, "interval")
            shocks.append(entities.Shock(number, next(self.slots), interval, shock.hits, stream, targets))
        return shocks

    def conditions(self) -> list[entities.Condition]:
        conditions = []
        for component, units in self.groups:
            if chain := component.condition:
                sums = _table([total for matrix in chain.transitions for row in matrix for total in _running_sums(row)])
                other = None if chain.depends_on is None else self.units[chain.depends_on]
                states = len(chain.transitions[0])
                conditions.append(entities.Condition(next(self.slots), chain.every, states, sums, units, other))
        return conditions


def _causes(units: list[entities.Unit], shocks: list[entities.Shock]) -> list[entities.FailureCause]:
    causes: list[entities.FailureCause] = []

    def add(unit: entities.Unit | None, **source: Any) -> entities.FailureCause:
        causes.append(entities.FailureCause(len(causes), unit, **source))
        return causes[-1]

    for unit in units:
        for mode in unit.modes:
            mode.cause = None if is_discrete(mode.life) else add(unit, mode=mode)
        unit.start_cause = add(unit) if 0 < unit.component.start_success < 1 else None
    for shock in shocks:
        shock.cause = add(None, shock=None if is_discrete(shock.interval) else shock) if shock.hits > 0 else None
    return causes


def _running_sums(row: Sequence[float]) -> list[float]:
    """Cumulative probabilities. The last possible state takes up the rounding, so a search always ends by it."""
    last = max(level for level, chance in enumerate(row) if chance > 0)
    return list(itertools.accumulate(row[:last])) + [math.inf] * (len(row) - last)


def _network(block: PlantBlock) -> entities.Network:
    inlet, outlet = 2 * len(block.members), 2 * len(block.members) + 1
    edges = [(2 * member, 2 * member + 1) for member in range(len(block.members))]
    edges += [
        (inlet if tail == INLET else 2 * tail + 1, outlet if head == OUTLET else 2 * head) for tail, head in block.links
    ]
    heads: list[int] = []
    next_edge: list[int] = []
    first_edge = [-1] * (outlet + 1)
    for edge in edges:
        for tail, head in (edge, edge[::-1]):
            next_edge.append(first_edge[tail])
            first_edge[tail] = len(heads)
            heads.append(head)
    vertices = len(first_edge)
    return entities.Network(
        inlet, outlet, heads, first_edge, next_edge, [0.0] * len(heads), [0] * vertices, [0] * vertices
    )
