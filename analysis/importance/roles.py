"""Which units need a simulation of their own to find their improvement potential, and which can share one."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

from sim.model.plant import Plant, PlantBlock, PlantJob, Structure


class Roles:
    """The part that each unit plays in a plant. A policy can tie any units together, and tell any apart."""

    def __init__(self, plant: Plant, *, has_policy: bool) -> None:
        self._plant, self._has_policy = plant, has_policy
        self._tasks: list[list[int]] = [[] for _ in plant.units]
        self._shocks: list[list[tuple[int, int]]] = [[] for _ in plant.units]
        for number, task in enumerate(plant.tasks):
            for unit in task.units:
                self._tasks[unit].append(number)
        for number, shock in enumerate(plant.shocks):
            for unit, mode in shock.targets:
                self._shocks[unit].append((number, mode))
        units = range(len(plant.units))
        users = Counter(crew for unit in units for crew in {job.crew for job in self._jobs(unit)})
        busy = {number for number, crew in enumerate(plant.crews) if users[number] > crew.size}
        self._queueing = {u for u in units if any(job.crew in busy or job.store is not None for job in self._jobs(u))}
        conditions = (unit.component.condition for unit in plant.units)
        self._watched = {each.depends_on for each in conditions if each and each.depends_on is not None}

    def independent(self) -> set[int]:
        """The units that change no other's history, and are out only when failed.

        For these, never failing is never being out, so the improvement potential is the criticality.
        """
        plant = self._plant
        if self._has_policy or not plant.ageing_when_down or any(task.on_system_failure for task in plant.tasks):
            return set()
        grouped = {unit for block in plant.blocks if _ties_members(block) for unit in block.members}
        stopping = {number for number, task in enumerate(plant.tasks) if task.job.time.upper_bound > 0}
        maintained = {unit for unit, tasks in enumerate(self._tasks) if stopping.intersection(tasks)}
        return set(range(len(plant.units))) - self._queueing - self._watched - grouped - maintained

    def alike(self) -> list[list[int]]:
        """All units, in groups whose members could change places with no effect. Not every symmetry is found."""
        plant, numbers = self._plant, dict[Hashable, int]()
        blocks = dict(enumerate(plant.blocks, len(plant.units)))
        uses = Counter([plant.system, *(member for block in plant.blocks for member in block.members)])
        shapes: list[int] = []  # equal for nodes that are copies of each other
        for node in range(len(plant.units) + len(blocks)):
            if uses[node] > 1:
                shape: Hashable = node
            elif block := blocks.get(node):
                members = [shapes[member] for member in block.members]
                is_ordered = block.structure in (Structure.STANDBY, Structure.NETWORK)
                shape = replace(block, members=tuple(members if is_ordered else sorted(members)))
            else:
                shape = self._unit_shape(node)
            shapes.append(numbers.setdefault(shape, len(numbers)))
        roles: list[Hashable] = [("top", node) for node in range(len(shapes))]
        for node, block in reversed(blocks.items()):
            role = numbers.setdefault(roles[node], len(numbers))
            for member, place in zip(block.members, _places(block), strict=True):
                if uses[member] == 1:
                    roles[member] = role, place, shapes[member]
        groups = defaultdict(list)
        for unit in range(len(plant.units)):
            groups[roles[unit]].append(unit)
        return list(groups.values())

    def _unit_shape(self, unit: int) -> Hashable:
        component = self._plant.units[unit].component
        # Jobs that join a queue at the same instant are served in the order of their units.
        may_tie = self._tasks[unit] or self._shocks[unit] or any(mode.life.is_discrete for mode in component.modes)
        if self._has_policy or unit in self._watched or (may_tie and unit in self._queueing):
            return unit
        return replace(component, name=""), tuple(self._tasks[unit]), tuple(self._shocks[unit])

    def _jobs(self, unit: int) -> Iterator[PlantJob]:
        yield from (mode.repair for mode in self._plant.units[unit].component.modes if mode.repair)
        yield from (self._plant.tasks[task].job for task in self._tasks[unit])


def _ties_members(block: PlantBlock) -> bool:
    return block.structure in (Structure.STANDBY, Structure.LOAD_SHARING)


def _places(block: PlantBlock) -> list[Hashable]:
    """For each member, what it must have in common with another to change places with it."""
    positions = range(len(block.members))
    if block.structure is Structure.STANDBY:
        return list(positions)
    before, after = defaultdict(set), defaultdict(set)
    for start, end in block.links:
        after[start].add(end)
        before[end].add(start)
    return [(frozenset(before[i]), frozenset(after[i])) if block.links else None for i in positions]
