"""Spells a scenario out as a plant, and refuses combinations of its parts that have no meaning."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from sim.model.components import MAX_LOG_FACTOR, Component, Condition
from sim.model.costs import Demand
from sim.model.diagram import MAX_UNITS, Diagram
from sim.model.distributions import NO_TIME
from sim.model.errors import MAX_PROBLEMS_SHOWN, KeyPath, Problem, ScenarioError, shown, unknown
from sim.model.jobs import Job, KeepAge, Work
from sim.model.plant import (
    Plant,
    PlantBlock,
    PlantComponent,
    PlantCondition,
    PlantCrew,
    PlantDemand,
    PlantJob,
    PlantMode,
    PlantShock,
    PlantStore,
    PlantTask,
    PlantUnit,
    Restoration,
    Structure,
)
from sim.model.tasks import CommonCause, Task
from sim.notices import Notice

if TYPE_CHECKING:
    from sim.model.scenario import Scenario

MAX_PERIODS = 100_000_000  # no history may have more instants than this

MAX_MODES = 1_000_000  # of all units together
MAX_OPEN_ORDERS = 5_000_000  # that the stores together could have at once

_NO_HAZARD = "has a fixed or empirical life, which has no hazard"


def assemble(scenario: Scenario) -> tuple[Plant, list[Notice]]:
    """The plant, and the warnings that came up on the way."""
    _require_few_modes(scenario)
    diagram = Diagram({name: component.count for name, component in scenario.components.items()}, scenario.blocks)
    diagram.connect(scenario.system)
    plant = _Assembly(scenario, diagram).plant()
    if diagram.problems:
        raise ScenarioError(diagram.problems)
    return plant, diagram.warnings


def _require_few_modes(scenario: Scenario) -> None:
    modes = 0
    for name, component in scenario.components.items():
        modes += len(component.modes) * min(1 if component.count is None else component.count, MAX_UNITS)
        if modes > MAX_MODES:
            message = f"with counts applied, the units have more than {MAX_MODES:,} failure modes in all"
            raise ScenarioError([Problem(("components", name, "modes"), message)])


def plant_job(work: Work, crews: Mapping[str, int], stores: Mapping[str, int]) -> PlantJob:
    """The work with its crew and store given by position."""
    crew = None if work.crew is None else crews[work.crew]
    if not isinstance(work, Job):
        return PlantJob(work.time, work.cost, Restoration.MINIMAL, 1.0, crew, None, work.priority)
    if isinstance(work.restores, str):
        restores, keep = (Restoration.NEW, 0.0) if work.restores == "new" else (Restoration.MINIMAL, 1.0)
    else:
        restores = Restoration.KEEP_AGE if isinstance(work.restores, KeepAge) else Restoration.KEEP_ADDED_AGE
        keep = work.restores.share
    store = None if work.spare is None else stores[work.spare]
    return PlantJob(work.time, work.cost, restores, keep, crew, store, work.priority)


class _Assembly:
    """Builds the plant of one scenario, and records its mistakes in the diagram."""

    def __init__(self, scenario: Scenario, diagram: Diagram) -> None:
        self._scenario = scenario
        self._diagram = diagram
        self._refuse = diagram.refuse
        self._is_connected = not diagram.problems
        self._crews = {name: i for i, name in enumerate(scenario.crews)}
        self._stores = {name: i for i, name in enumerate(scenario.stores)}
        components = {name: self._component(name, component) for name, component in scenario.components.items()}
        self._units = tuple(map(PlantUnit, diagram.unit_names, (components[owner] for owner in diagram.owners)))

    def plant(self) -> Plant:
        scenario, diagram = self._scenario, self._diagram
        tasks = tuple(self._task(i, task) for i, task in enumerate(scenario.maintenance))
        shocks = tuple(self._shock(i, cause) for i, cause in enumerate(scenario.common_causes))
        self._require_unique("maintenance", [task.name for task in tasks])
        self._require_unique("common_causes", [shock.name for shock in shocks])
        self._require_few_orders()
        if scenario.warm_up >= scenario.horizon * (1 - 1e-12):
            horizon = shown(scenario.horizon)
            self._refuse(("warm_up",), f"expected a time below the horizon ({horizon}), got {shown(scenario.warm_up)}")
        for block, path in zip(diagram.blocks, diagram.paths, strict=True):
            if block.structure is Structure.LOAD_SHARING:
                self._check_load(block, path)
        return Plant(
            horizon=scenario.horizon,
            warm_up=scenario.warm_up,
            ageing_when_down=scenario.ageing_when_down,
            units=self._units,
            blocks=tuple(diagram.blocks),
            system=diagram.system,
            named_blocks=tuple(diagram.named.items()),
            crews=tuple(PlantCrew(name, crew.size) for name, crew in scenario.crews.items()),
            stores=tuple(
                PlantStore(name, s.stock, s.reorder_at, s.order, s.lead_time, s.price, s.holding_cost)
                for name, s in scenario.stores.items()
            ),
            tasks=tasks,
            shocks=shocks,
            demand=self._demand(),
            downtime_cost=scenario.costs.downtime,
            failure_cost=scenario.costs.failure,
            planned_stop_cost=scenario.costs.planned_stop,
        )

    def _job(self, work: Work) -> PlantJob:
        return plant_job(work, self._crews, self._stores)

    def _component(self, name: str, component: Component) -> PlantComponent:
        modes = []
        for mode_name, life in component.lives.items():
            mode = component.modes.get(mode_name, component)
            modes.append(PlantMode(mode_name, life, mode.hidden, self._job(mode.repair) if mode.repair else None))
        return PlantComponent(
            name=name,
            modes=tuple(modes),
            age=component.age,
            price=component.price,
            dormancy=component.dormancy,
            start_time=component.start.time if component.start else NO_TIME,
            start_success=component.start.success if component.start else 1.0,
            condition=self._condition(name, component.condition) if component.condition else None,
            capacity=math.inf if component.capacity is None else component.capacity,
        )

    def _condition(self, component: str, condition: Condition) -> PlantCondition:
        path = ("components", component, "condition")
        self._check_period(condition.every, (*path, "every"))
        name = condition.depends_on
        is_needed = self._scenario.components[component].count != 0
        unit = self._diagram.unit(name, (*path, "depends_on")) if name and is_needed else None
        if unit is not None:
            other = self._scenario.components[self._diagram.owners[unit]].condition
            if other is None:
                self._refuse((*path, "depends_on"), f"expected a unit with a condition, but {name!r} has none")
            elif other.states != len(condition.matrices):
                expected = f"{other.states} matrices, one for each state of {name!r}"
                self._refuse((*path, "transitions"), f"expected {expected}, got {len(condition.matrices)}")
        matrices = tuple(tuple(map(_normalised, matrix)) for matrix in condition.matrices)
        return PlantCondition(condition.every, condition.weight, condition.initial, unit, matrices)

    def _task(self, index: int, task: Task) -> PlantTask:
        path = ("maintenance", index)
        units = self._diagram.units(task.units, (*path, "units"))
        if task.every is not None:
            self._check_period(task.every, (*path, "every"), task.first or 0.0)
        if task.if_hazard_above is not None and (name := self._without_hazard(units)):
            self._refuse((*path, "if_hazard_above"), f"{name!r} {_NO_HAZARD}; use if_age_above")
        if task.if_state_above is not None:
            for unit in [unit for unit in units if self._units[unit].component.condition is None][:1]:
                self._refuse((*path, "if_state_above"), f"{self._units[unit].name!r} has no condition, so no state")
        work = task.do or task.test
        assert work is not None
        return PlantTask(
            name=task.name or f"task {index + 1}",
            units=units,
            job=self._job(work),
            is_test=task.test is not None,
            finds=task.test.finds if task.test else 1.0,
            every=task.every,
            first=task.every if task.first is None else task.first,
            at=tuple(sorted(set(task.at or ()))),
            at_age=task.at_age,
            on_system_failure=task.on_system_failure,
            if_age_above=task.if_age_above,
            if_hazard_above=task.if_hazard_above,
            if_state_above=task.if_state_above,
        )

    def _shock(self, index: int, cause: CommonCause) -> PlantShock:
        path = ("common_causes", index)
        units = self._diagram.units(cause.units, (*path, "units"))
        self._check_period(cause.interval.upper_bound, (*path, "interval"))
        owners = self._diagram.owners
        positions = dict.fromkeys((owners[unit] for unit in units), 0)
        if cause.mode is not None:
            for owner in positions:
                modes = list(self._scenario.components[owner].lives)
                if cause.mode in modes:
                    positions[owner] = modes.index(cause.mode)
                elif len(self._diagram.problems) <= MAX_PROBLEMS_SHOWN:  # hints are slow, and more are not shown
                    self._refuse((*path, "mode"), f"for {owner!r}, {unknown('mode', cause.mode, modes)}")
        targets = tuple((unit, positions[owners[unit]]) for unit in units)
        return PlantShock(cause.name or f"common cause {index + 1}", targets, cause.interval, cause.hits)

    def _check_period(self, period: float, path: KeyPath, first: float = 0.0) -> None:
        if self._scenario.horizon - first > MAX_PERIODS * period:
            limit = f"more than {MAX_PERIODS:,} times in a history"
            self._refuse(path, f"{shown(period)} would come round {limit}; lengthen it, or shorten the horizon")

    def _require_few_orders(self) -> None:
        """Refuse too many open orders. On order is at most the reorder level, and a spare for each unit."""
        orders = 0
        for name, store in self._scenario.stores.items():
            if store.reorder_at is not None:
                orders += max(store.reorder_at + len(self._units), 0) // store.order
                if orders > MAX_OPEN_ORDERS:
                    limit = f"the stores could have more than {MAX_OPEN_ORDERS:,} orders open at once"
                    self._refuse(("stores", name, "reorder_at"), f"{limit}; lower it, or raise order")
                    return

    def _require_unique(self, section: str, names: Sequence[str]) -> None:
        first: dict[str, int] = {}
        for i, name in enumerate(names):
            if first.setdefault(name, i) != i:
                self._refuse((section, i, "name"), f"{name!r} is the name of {section}[{first[name]}] too")

    def _without_hazard(self, units: Sequence[int]) -> str | None:
        members = (self._units[unit] for unit in units if unit >= 0)
        return next((u.name for u in members if any(mode.life.is_discrete for mode in u.component.modes)), None)

    def _check_load(self, block: PlantBlock, path: KeyPath) -> None:
        if block.exponent and not block.accelerated and (name := self._without_hazard(block.members)):
            advice = "use model: accelerated"
            self._refuse((*path, "of"), f"{name!r} {_NO_HAZARD} for a tampered load to multiply; {advice}")
        for running in (1, len(block.members)):
            if abs(block.exponent * (math.log(block.load) - math.log(running))) > MAX_LOG_FACTOR:
                factor = f"({shown(block.load)} / {running})^{shown(block.exponent)}"
                self._refuse((*path, "exponent"), f"the load factor {factor} is too far from 1 to calculate with")
                return

    def _demand(self) -> PlantDemand | None:
        demand = self._scenario.demand
        if demand is None:
            for name in [name for name, c in self._scenario.components.items() if c.capacity is not None][:1]:
                self._refuse(("components", name, "capacity"), "needs a top-level demand to be measured against")
            return None
        if self._is_connected:
            self._require_counted_once()
        if isinstance(demand, Demand):
            if demand.step < self._scenario.horizon * 1e-12:
                self._refuse(("demand", "step"), f"expected at least 1e-12 of the horizon, got {shown(demand.step)}")
            return PlantDemand(tuple(value * demand.scale for value in demand.values), demand.step)
        return PlantDemand((demand,), self._scenario.horizon)

    def _require_counted_once(self) -> None:
        """Refuse a block, other than a series, that reaches a unit with a capacity through two of its members."""
        diagram, used = self._diagram, self._diagram.used_nodes()
        blocks = [(i, len(self._units) + i, b) for i, b in enumerate(diagram.blocks) if len(self._units) + i in used]
        listed = {i: (*block.members, *diagram.repeats.get(i, ())) for i, _, block in blocks}
        uses = Counter(member for members in listed.values() for member in members)
        limited = {i: unit.name for i, unit in enumerate(self._units) if unit.component.capacity < math.inf}
        shared: list[str] = []  # for each node used twice that holds a capacity, a unit that has it
        inside: dict[int, int] = {}  # by node, a bit for each shared node in it

        def note(node: int, bits: int) -> None:
            if uses[node] > 1 and node in limited:
                bits |= 1 << len(shared)
                shared.append(limited[node])
            inside[node] = bits

        for unit in range(len(self._units)):
            note(unit, 0)
        for i, node, block in blocks:
            seen = twice = 0
            for member in listed[i]:
                twice |= seen & inside[member]
                seen |= inside[member]
                if member in limited:
                    limited.setdefault(node, limited[member])
            if twice and block.structure is not Structure.SERIES:
                cause = f"{shared[twice.bit_length() - 1]!r} stands in two members, so its capacity would count twice"
                self._refuse(diagram.paths[i], f"{cause}; draw it once, in series or in a network")
            note(node, seen)


def _normalised(row: tuple[float, ...]) -> tuple[float, ...]:
    total = math.fsum(row)
    return tuple(probability / total for probability in row)
