"""Build the kernel's state at time 0 from a plant."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.engines import steps
from sim.engines.compiled.initial_diagram import build_diagram, copy_of_diagram
from sim.engines.compiled.initial_forcing import build_forcing
from sim.engines.compiled.initial_timers import TimerSlots, add_clocks
from sim.engines.compiled.kernel import entities
from sim.engines.compiled.kernel.state import CompiledPlant, PrefetchPipeline, SimulationState, WhatIf
from sim.engines.compiled.kernel.subject_set import SubjectSet
from sim.engines.compiled.tabulation import Tabulator
from sim.engines.control_variate_weights import ControlVariateWeights
from sim.engines.histories import Forcing, SystemTotal, curve_times
from sim.engines.limits import INSTANT, ages_are_coarse_until, most_rounds
from sim.engines.states import IDLE
from sim.model.distributions import Exponential
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant, PlantComponent, PlantJob, PlantTask, Structure
from sim.sampling.distributions import FIXED
from sim.sampling.streams import stream_key

_FILLED_IN_LATER: Any = None
_NO_CONDITION = (1.0,)
_UNIT_EXPONENTIAL = Exponential(rate=1.0)
# The fast path handles each of these, or `fast_units` leaves the units that it affects to the general round.
_FAST_PATH_FEATURES = CORE_FEATURES - {"plant.ageing_when_down"}


def build_state(plant: Plant, tabulator: Tabulator, forcing: Forcing | None) -> SimulationState:
    builder = _Builder(plant, tabulator)
    compiled, timers = builder.compiled_plant(is_forced=forcing is not None), builder.slots.queue()
    most_subjects = max(len(builder.slots), len(compiled.task_orders), len(compiled.pools), len(plant.blocks) + 1)
    return SimulationState(
        plant=compiled,
        batch=_FILLED_IN_LATER,
        timers=timers,
        awake=[SubjectSet.below(most_subjects) for _ in range(steps.COUNT)],
        diagram=builder.diagram,
        totals=_first_totals(plant),
        pipeline=PrefetchPipeline(max(timers.leaves.bit_length() - 8, 0)),
        forcing=build_forcing(plant, compiled, forcing),
        is_forced=forcing is not None,
        delivery=builder.diagram.system.flow,
        delivery_since=plant.warm_up,
    )


def _first_totals(plant: Plant) -> list[float]:
    totals = [0.0] * len(SystemTotal)
    totals[SystemTotal.FIRST_FAILURE] = -1.0
    if plant.warm_up == 0:
        totals[SystemTotal.COST] = math.fsum([unit.component.price for unit in plant.units])
        totals[SystemTotal.SPARE_COST] = math.fsum(store.price * store.stock for store in plant.stores)
    return totals


def _stream(name: str, purpose: str, detail: str = "") -> entities.Stream:
    return entities.Stream(stream_key(name, purpose, detail))


def _table(values: Sequence[float]) -> Any:
    """Constant numbers as an array, which stays outside the template and so is not copied for each thread."""
    return np.array(values, dtype=np.float64)


class _Builder:
    """Makes the kernel's entities from a plant, and links them to each other."""

    def __init__(self, plant: Plant, tabulator: Tabulator) -> None:
        self.plant, self.duration, self.life = plant, tabulator.duration, tabulator.life
        self.unit_exponential = self.duration(_UNIT_EXPONENTIAL)
        # Equal parts are made once, which keeps a large plant small enough for the processor's cache.
        self.repair = functools.cache(functools.partial(self.job, entities.REPAIR))
        self.unused_stream = entities.Stream(0)
        self.peak = max(plant.demand.levels) if plant.demand else 0.0
        self.crews = [entities.Crew(crew.size) for crew in plant.crews]
        self.pools = [entities.CrewPool(number, crew.size) for number, crew in enumerate(plant.crews)]
        self.stores = [self.store(number) for number in range(len(plant.stores))]
        self.task_orders: list[entities.WorkOrder] = []
        self.units: list[entities.Unit] = []
        self.groups: list[tuple[PlantComponent, list[entities.Unit]]] = []
        for _, group in itertools.groupby(plant.units, key=lambda unit: unit.component):
            members = list(group)
            self.add_units(members[0].component, [unit.name for unit in members])
        self.slots = TimerSlots(self.units)
        for store in self.stores:
            store.slot = self.slots.add(steps.DELIVERIES, store)
        self.standbys = self.add_standbys()
        self.diagram = build_diagram(plant, [unit.node for unit in self.units], self.peak)

    def compiled_plant(self, *, is_forced: bool) -> CompiledPlant:
        plant = self.plant
        shocks, conditions = self.shocks(), self.conditions()
        tasks = [(task, self.add_task(number, task)) for number, task in enumerate(plant.tasks)]
        scheduled = [(task, orders) for task, orders in tasks if task.every or task.at]
        schedules = [self.schedule(number, *each) for number, each in enumerate(scheduled)]
        shared_loads, clocks = add_clocks(plant, self.units, self.diagram, self.slots)
        return CompiledPlant(
            units=self.units,
            stores=self.stores,
            shocks=shocks,
            conditions=conditions,
            schedules=schedules,
            named_blocks=self.named_blocks(),
            crews=self.crews,
            pools=self.pools,
            standbys=self.standbys,
            shared_loads=shared_loads,
            clocks=clocks,
            plant_clock=None if plant.ageing_when_down else clocks[-1],
            ages_coarse_until=ages_are_coarse_until(plant),
            task_orders=self.task_orders,
            opportunities=[order for task, orders in tasks if task.on_system_failure for order in orders],
            single_points=self.add_control_variate_weights(),
            fast_units=self.fast_units(),
            what_if=self.what_if() if plant.tasks or is_forced else None,
            demand=entities.Demand(plant.demand.step, self.peak, _table(plant.demand.levels)) if plant.demand else None,
            unit_exponential=self.unit_exponential,
            horizon=plant.horizon,
            warm_up=plant.warm_up,
            downtime_cost=plant.downtime_cost,
            failure_cost=plant.failure_cost,
            planned_stop_cost=plant.planned_stop_cost,
            curve_limits=curve_times(plant) * (1.0 + INSTANT),  # type: ignore[arg-type]
            most_rounds=most_rounds(plant),
        )

    def named_blocks(self) -> list[entities.Node]:
        nodes = [*self.diagram.units, *self.diagram.blocks]
        named = [nodes[number] for _, number in self.plant.named_blocks]
        for node in named:
            node.is_named, node.down_since = True, self.plant.warm_up
        return named

    def what_if(self) -> WhatIf:
        running = [unit.node.up for unit in self.units]
        unfailed, trial = copy_of_diagram(self.plant, [True] * len(running)), copy_of_diagram(self.plant, running)
        return WhatIf(unfailed, trial, SubjectSet.below(len(running)))

    def add_control_variate_weights(self) -> list[entities.SinglePoint]:
        found, units, blocks = ControlVariateWeights(self.plant), self.units, self.diagram.blocks
        for number, (block, members, own_start, own_stop) in found.backups.items():
            unit = units[number]
            unit.backup_block, unit.own_start, unit.own_stop = blocks[block], own_start, own_stop
            unit.probe_stream.counter = stream_key(self.plant.units[number].name, "probe")
            if not blocks[block].backup_units:
                blocks[block].backup_units = [units[each] for each in members]
        for unit, limit in zip(units, found.outage_limits, strict=True):
            unit.outage_limit = limit or 0.0
        return [
            entities.SinglePoint(units[unit], units[unit].modes[mode], outage)
            for unit, mode, outage in found.single_points
        ]

    def fast_units(self) -> list[entities.Unit | None]:
        """For each timer's slot, its unit if `kernel.fast_path` serves that."""
        chosen: list[entities.Unit | None] = [None] * len(self.slots)
        for component, units in () if self.plant.unsupported(_FAST_PATH_FEATURES) else self.groups:
            mode, *other_modes = component.modes
            if other_modes or mode.hidden or not mode.repair or mode.repair.store is not None or component.condition:
                continue
            for unit in units:
                if not (unit.standby or unit.shared_load or unit.age_orders):
                    chosen[unit.number] = unit
        return chosen

    def store(self, number: int) -> entities.Store:
        store = self.plant.stores[number]
        # On order is at most the reorder level, plus one order, plus one waiting job for each unit.
        most_orders = 0 if store.reorder_at is None else (store.reorder_at + len(self.plant.units)) // store.order + 1
        return entities.Store(
            number=number,
            slot=_FILLED_IN_LATER,
            on_hand=store.stock,
            reorders=store.reorder_at is not None,
            reorder_at=store.reorder_at or 0,
            order_size=store.order,
            price=store.price,
            holding_cost=store.holding_cost,
            lead_time=self.duration(store.lead_time),
            stream=_stream(store.name, "lead time"),
            arrivals=[0.0] * most_orders,
            counted_to=self.plant.warm_up,
        )

    def job(self, kind: int, number: int, job: PlantJob, **rest: Any) -> entities.Job:
        pool = None if job.crew is None else self.pools[job.crew]
        claims = [] if job.crew is None else [entities.CrewClaim(self.crews[job.crew], 1)]
        time = self.duration(job.time)
        return entities.Job(kind, number, time, job.cost, job.restores, job.keep, pool, claims, job.priority, **rest)

    def work_order(
        self, spec: PlantJob, job: entities.Job, unit: entities.Unit, rank: int, times: entities.Stream
    ) -> entities.WorkOrder:
        order = entities.WorkOrder(rank, job, times, unit, self.unused_stream, job.at_age)
        if job.pool:
            order.crew_request = entities.Request(order)
        if spec.store is not None:
            order.spare_requests = [entities.Request(order, store=self.stores[spec.store], items=1)]
        return order

    def add_units(self, component: PlantComponent, names: list[str]) -> None:
        units = [self.add_unit(component) for _ in names]
        for number, mode in enumerate(component.modes):
            life, repair = self.life(mode.life), self.repair(number, mode.repair) if mode.repair else None
            for name, unit in zip(names, units, strict=True):
                own = entities.Mode(component.age, life, _stream(name, "life", mode.name), number, mode.hidden)
                if mode.repair and repair:
                    rank = unit.number - len(self.plant.units)  # tasks are ranked from 0, and repairs go before them
                    own.repair = self.work_order(mode.repair, repair, unit, rank, _stream(name, "repair", mode.name))
                unit.modes.append(own)
        self.groups.append((component, units))

    def add_unit(self, component: PlantComponent) -> entities.Unit:
        number, capacity = len(self.units), min(component.capacity, self.peak)
        unit = entities.Unit(
            dormancy=component.dormancy,
            condition=0,
            condition_factors=_NO_CONDITION,
            number=number,
            modes=[],
            capacity=capacity,
            node=entities.Node(number, number, True, capacity),
            probe_stream=entities.Stream(0),
        )
        self.units.append(unit)
        return unit

    def add_standbys(self) -> list[entities.Standby]:
        standbys: list[entities.Standby] = []
        for block in self.plant.blocks:
            if block.structure is Structure.STANDBY:
                standby = entities.Standby(len(standbys), [], SubjectSet.below(len(block.members)))
                for number in block.members:
                    self.add_standby_member(standby, number, is_idle=len(standby.members) >= block.need)
                standbys.append(standby)
        return standbys

    def add_standby_member(self, standby: entities.Standby, number: int, *, is_idle: bool) -> None:
        unit, spec = self.units[number], self.plant.units[number]
        success, time = spec.component.start_success, self.duration(spec.component.start_time)
        streams = _stream(spec.name, "start success"), _stream(spec.name, "start time")
        unit.standby = entities.StandbyMember(len(standby.members), unit, standby, success, time, *streams)
        standby.members.append(unit.standby)
        if is_idle:
            unit.duty, unit.node.up, unit.node.flow = IDLE, False, 0.0

    def add_task(self, number: int, task: PlantTask) -> list[entities.WorkOrder]:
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
            order = self.work_order(task.job, job, unit, rank, _stream(name, "task time", task.name))
            if task.is_test:
                order.finds_stream = _stream(name, "task finds", task.name)
            if task.at_age is not None:
                unit.age_orders = (*unit.age_orders, order)
            self.task_orders.append(order)
        return self.task_orders[first:]

    def schedule(self, number: int, task: PlantTask, orders: list[entities.WorkOrder]) -> entities.TaskSchedule:
        time, first, every = self.duration(task.job.time), task.first or 0.0, task.every or 0.0
        is_instant_test = task.is_test and time.kind == FIXED and time.a == 0 and not self.has_unknown_features
        schedule = entities.TaskSchedule(
            number, len(self.slots), first, every, _table(task.at), orders, is_instant_test
        )
        self.slots.add(steps.SCHEDULES, schedule)
        return schedule

    @functools.cached_property
    def has_unknown_features(self) -> bool:
        return bool(self.plant.unsupported(CORE_FEATURES))

    def shocks(self) -> list[entities.Shock]:
        shocks = []
        for number, shock in enumerate(self.plant.shocks):
            targets = []
            for unit, mode in shock.targets:
                stream = _stream(self.plant.units[unit].name, "hit", shock.name)
                targets.append(entities.Target(self.units[unit], self.units[unit].modes[mode], stream))
            slot, stream = len(self.slots), _stream(shock.name, "interval")
            shocks.append(entities.Shock(number, slot, self.duration(shock.interval), shock.hits, stream, targets))
            self.slots.add(steps.SHOCKS, shocks[-1])
        return shocks

    def conditions(self) -> list[entities.Condition]:
        conditions: list[entities.Condition] = []
        for component, units in self.groups:
            if chain := component.condition:
                states, slot = len(chain.transitions[0]), len(self.slots)
                factors = [math.exp(chain.weight * level) for level in range(states)]
                for unit in units:
                    unit.condition, unit.condition_factors = chain.initial, factors
                sums = _table([total for matrix in chain.transitions for row in matrix for total in _running_sums(row)])
                streams = [_stream(self.plant.units[unit.number].name, "condition") for unit in units]
                other = None if chain.depends_on is None else self.units[chain.depends_on]
                conditions.append(
                    entities.Condition(len(conditions), slot, chain.every, states, sums, units, streams, other)
                )
                self.slots.add(steps.CONDITION_DRAWS, conditions[-1])
        return conditions


def _running_sums(row: Sequence[float]) -> list[float]:
    """Cumulative probabilities. The last possible state takes up the rounding, so a search always ends by it."""
    last = max(level for level, chance in enumerate(row) if chance > 0)
    return list(itertools.accumulate(row[:last])) + [math.inf] * (len(row) - last)
