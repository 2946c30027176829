"""Finds the units that can change places without changing anything, so that a state need only count them."""

from analysis.exact.markov.scope import standby_units
from sim.model.plant import Plant, PlantComponent, Structure


def lumps_of(plant: Plant) -> list[int]:
    """For each unit, the first unit of its lump. Only neighbours are lumped, since file order settles ties."""
    roles, in_standby = _roles(plant), standby_units(plant)
    lumps: list[int] = []
    for index, unit in enumerate(plant.units):
        alike = (
            index > 0
            and unit.component == plant.units[index - 1].component
            and roles[index] == roles[index - 1]
            and not _ties_matter(unit.component, index in in_standby)
        )
        lumps.append(lumps[-1] if alike else index)
    return lumps


def _roles(plant: Plant) -> list[list[object]]:
    """Everything that the rest of the plant does with each node."""
    roles: list[list[object]] = [[node == plant.system] for node in range(len(plant.units) + len(plant.blocks))]
    for number, block in enumerate(plant.blocks):
        for position, member in enumerate(block.members):
            feeders = {start for start, end in block.links if end == position}
            fed = {end for start, end in block.links if start == position}
            # Equal only for units that are neighbours in the standby list too.
            offset = member - position if block.structure is Structure.STANDBY else 0
            roles[member].append((number, feeders, fed, offset))
    for number, shock in enumerate(plant.shocks):
        for unit, mode in shock.targets:
            roles[unit].append(("shock", number, mode))
    return roles


def _ties_matter(component: PlantComponent, in_standby: bool) -> bool:
    """Whether two units can join a queue at one instant for different repairs: after a delivery or a failed start."""
    repairs = [mode.repair for mode in component.modes if mode.repair and not mode.hidden]
    queued = [job for job in repairs if job.crew is not None or job.store is not None]
    if all(job == queued[0] for job in queued):
        return False
    return any(job.store is not None for job in queued) or (in_standby and component.start_success < 1)
