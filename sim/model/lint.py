"""Warnings about things in a valid scenario that have no effect, or not the one that is likely meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sim.model.plant import Plant, PlantBlock, PlantTask, Restoration, Structure
from sim.model.short_times import short_time_warnings
from sim.notices import Notice

if TYPE_CHECKING:
    from sim.model.scenario import Scenario


def warnings_for(scenario: Scenario) -> Iterator[Notice]:
    plant = scenario.plant
    yield from _about_units(plant)
    yield from _about_idle_units(plant)
    yield from _about_resources(scenario)
    yield from short_time_warnings(plant)
    for task in plant.tasks:
        if remark := _about_task(task, plant):
            yield Notice("task_without_effect", f"Maintenance {task.name!r} {remark}.")
    for shock in plant.shocks:
        if not shock.targets:
            yield Notice("shock_without_units", f"The shocks of {shock.name!r} strike no units.")


def _about_units(plant: Plant) -> Iterator[Notice]:
    standing_by = {unit for block in plant.blocks if block.structure is Structure.STANDBY for unit in block.members}
    can_idle = {plant.units[unit].component.name for unit in standing_by}
    cleared = {u for task in plant.tasks if task.is_test or task.job.restores is Restoration.NEW for u in task.units}
    watched = {unit for task in plant.tasks if task.if_state_above is not None for unit in task.units}
    watched.update(c.depends_on for u in plant.units if (c := u.component.condition) and c.depends_on is not None)
    heeded = {plant.units[unit].component.name for unit in watched}
    untested = {unit.component.name: unit.name for i, unit in enumerate(plant.units) if i not in cleared}
    for name, component in {unit.component.name: unit.component for unit in plant.units}.items():
        if name not in can_idle:
            if component.dormancy:
                text = f"The dormancy of {name!r} has no effect, since it is in no standby block."
                yield Notice("dormancy_without_effect", text)
            if component.start_success < 1 or component.start_time.upper_bound > 0:
                text = f"The start of {name!r} has no effect, since it is in no standby block."
                yield Notice("start_without_effect", text)
        if name in untested and any(mode.hidden for mode in component.modes):
            text = f"A hidden failure of {untested[name]!r} is never found, since no task tests or renews it."
            yield Notice("hidden_failure_never_found", text)
        if component.condition and not component.condition.weight and name not in heeded:
            text = f"The condition of {name!r} has no effect, since its weight is 0 and nothing reads its state."
            yield Notice("condition_without_effect", text)


def _about_idle_units(plant: Plant) -> Iterator[Notice]:
    """A unit is up only while it runs, so an idle one is down in every block that it stands in."""
    blocks_of = defaultdict(list)
    for block in plant.blocks:
        for member in block.members:
            blocks_of[member].append(block)
    stopped = {unit for task in plant.tasks if not task.is_test or task.job.time.upper_bound for unit in task.units}
    for standby in plant.blocks:
        if standby.structure is not Structure.STANDBY or standby.need == len(standby.members):
            continue
        others = {id(block): block for unit in standby.members for block in blocks_of[unit]}
        exposed = {unit for block in others.values() if not _is_up_with(block, standby) for unit in block.members}
        idle = [
            plant.units[unit].name
            for place, unit in enumerate(standby.members)
            if unit in exposed
            and (place >= standby.need or unit in stopped or any(m.repair for m in plant.units[unit].component.modes))
        ]
        if idle:
            more = f" The same goes for {len(idle) - 1:,} more of that standby block's units." if idle[1:] else ""
            text = f"The standby unit {idle[0]!r} is also in another block, where it counts as down while it is idle."
            yield Notice("idle_counts_as_down", text + more)


def _is_up_with(block: PlantBlock, standby: PlantBlock) -> bool:
    """Whether the running units of a standby block are enough for `block`, whichever they are."""
    outside = len(set(standby.members) - set(block.members))
    return block.structure is not Structure.NETWORK and block.need <= standby.need - outside


def _about_resources(scenario: Scenario) -> Iterator[Notice]:
    plant = scenario.plant
    jobs = [mode.repair for unit in plant.units for mode in unit.component.modes if mode.repair]
    jobs += [task.job for task in plant.tasks if task.units]
    crews, stores = {job.crew for job in jobs}, {job.store for job in jobs}
    for i, crew in enumerate(plant.crews):
        if i not in crews:
            yield Notice("unused_crew", f"No job uses the crew {crew.name!r}.")
    for i, store in enumerate(plant.stores):
        if i not in stores:
            yield Notice("unused_store", f"No job takes a spare from the store {store.name!r}.")
        elif store.reorder_at is None and not store.stock:
            text = f"The store {store.name!r} has no stock and no reorder_at, so jobs that need it wait for ever."
            yield Notice("store_always_empty", text)
        elif store.reorder_at is None and scenario.stores[store.name].model_fields_set & {"order", "lead_time"}:
            text = f"The store {store.name!r} has no reorder_at, so its order and lead_time have no effect."
            yield Notice("store_never_reorders", text)


def _about_task(task: PlantTask, plant: Plant) -> str | None:
    components = [plant.units[unit].component for unit in task.units]
    end = plant.horizon * (1 + 1e-12)
    if not components:
        return "applies to no units"
    if task.first is not None and task.first > end:
        return "first falls due after the horizon, so it has no effect"
    if late := sum(time > end for time in task.at):
        return f"has {late} of its {len(task.at)} times after the horizon, where they have no effect"
    if not (task.every or task.at or task.at_age or task.on_system_failure):
        return "has no times, so it has no effect"
    if task.is_test and not any(mode.hidden for component in components for mode in component.modes):
        return "is a test that can find nothing, since none of its units has a hidden failure mode"
    states = max((len(c.condition.transitions[0]) for c in components if c.condition), default=0)
    if task.if_state_above is not None and task.if_state_above >= states:
        return f"is never done, since no state reaches {task.if_state_above}"
    return None
