"""Splits a plant into independent parts and picks a model for each, or says what ties its units together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from analysis.exact.answer import NoExactMethod
from analysis.exact.distributions import TimeDistribution
from analysis.exact.independent.common_causes import struck_parts
from analysis.exact.independent.groups import ColdStandby, SharingPair
from analysis.exact.independent.known_ages import KnownAges
from analysis.exact.independent.proof_tests import ProofTested
from analysis.exact.independent.renewal import Renewal, TwoStates
from analysis.exact.independent.trajectory import Part, require
from sim.model.features import CORE_FEATURES, feature_names
from sim.model.plant import Plant, PlantComponent, PlantTask, Restoration, Structure

# Some are supported only within limits, which `split` and the models of the parts check.
SUPPORTED = CORE_FEATURES - feature_names(
    plant="stores", component="condition", task="on_system_failure if_hazard_above if_state_above"
)


def split(plant: Plant) -> dict[int, Part]:
    """A model for each node that is a part. Units that are alike share theirs."""
    _require_independence(plant)
    tasks: list[list[PlantTask]] = [[] for _ in plant.units]
    for task in plant.tasks:
        for unit in task.units:
            tasks[unit].append(task)
    uses = Counter([plant.system, *(member for block in plant.blocks for member in block.members)])
    parts = struck_parts(plant, tasks)
    grouped: set[int] = set()
    for node, block in enumerate(plant.blocks, len(plant.units)):
        standby = block.structure is Structure.STANDBY
        if standby or (block.structure is Structure.LOAD_SHARING and block.exponent != 0):
            names = ", ".join(plant.units[unit].name for unit in block.members[:3])
            with _about(f"the {'standby' if standby else 'load-sharing'} block of {names}"):
                require(not any(unit in parts for unit in block.members), "common causes strike its members")
                require(uses[node], "the system does not use it")
                require(all(uses[unit] == 1 for unit in block.members), "a member stands in another block too")
                require(not any(tasks[unit] for unit in block.members), "its members are maintained or tested")
                members = [plant.units[unit].component for unit in block.members]
                parts[node] = (ColdStandby if standby else SharingPair)(block, members)
            grouped.update(block.members)
    alike: dict[tuple[int, ...], Part] = {}
    for node, spec in enumerate(plant.units):
        if node not in grouped and node not in parts:
            key = (id(spec.component), *map(id, tasks[node]))
            if key not in alike:
                with _about(spec.name):
                    alike[key] = _unit_model(spec.component, tasks[node], plant.horizon)
            parts[node] = alike[key]
    return parts


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except NoExactMethod as refusal:
        raise NoExactMethod(f"{name}: {refusal}") from None


def _require_independence(plant: Plant) -> None:
    require(plant.units, "the system has no units")
    require(not plant.stores, "jobs may wait for spares")
    is_alone = len(plant.units) == 1 and not plant.shocks
    require(plant.ageing_when_down or is_alone, "ageing_when_down: false ties the units together")
    users: list[set[int]] = [set() for _ in plant.crews]
    for index, unit in enumerate(plant.units):
        require(unit.component.condition is None, f"{unit.name} has a condition")
        for mode in unit.component.modes:
            if mode.repair and mode.repair.crew is not None:
                users[mode.repair.crew].add(index)
    for task in plant.tasks:
        require(not task.on_system_failure, f"{task.name} is set off by the system's failures")
        require(task.if_hazard_above is None and task.if_state_above is None, f"{task.name} reads a hazard or state")
        if task.job.crew is not None:
            users[task.job.crew].update(task.units)
    for crew, units in zip(plant.crews, users, strict=True):
        require(len(units) <= crew.size, f"jobs may wait for the crew {crew.name}")
    unsupported = plant.unsupported(SUPPORTED)
    require(not unsupported, f"it does not model {', '.join(map(str, unsupported))}")


def _unit_model(component: PlantComponent, tasks: Sequence[PlantTask], horizon: float) -> Part:
    if any(mode.hidden for mode in component.modes):
        return ProofTested(component, tasks, horizon)
    first = component.modes[0]
    instant = all(mode.repair is None or mode.repair.time.upper_bound == 0 for mode in component.modes)
    renewed = first.repair is not None and first.repair.restores is Restoration.NEW
    if instant and not (renewed and (any(task.at_age for task in tasks) or _starts_aged(component, tasks))):
        return KnownAges(component, tasks, horizon)
    if first.repair and len(component.modes) == 1 and not tasks:
        failure_rate, repair_rate = TimeDistribution(first.life).rate, TimeDistribution(first.repair.time).rate
        if failure_rate and repair_rate:
            return TwoStates(failure_rate, repair_rate, first.repair.cost)
    return Renewal(component, tasks, horizon)


def _starts_aged(component: PlantComponent, tasks: Sequence[PlantTask]) -> bool:
    return component.age > 0 and len(component.modes) == 1 and not tasks
