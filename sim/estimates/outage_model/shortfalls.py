"""Block diagrams that are down when the system has lost more than a given part of its output."""

from dataclasses import replace

from sim.model.plant import Plant, PlantBlock, Structure

_ROUNDING = 1 + 1e-9


def shortfall_diagram(plant: Plant, peak: float, loss: float) -> tuple[dict[int, PlantBlock], frozenset[int]]:
    """Blocks by node, which are down at least whenever more than `loss` is lost.

    Also the standby blocks that can lose that much while they are up, by running a smaller unit.
    """
    outputs = _full_outputs(plant, peak)
    allowed, blocks, weakened = {plant.system: loss}, {}, set()
    for node, block in reversed(list(enumerate(plant.blocks, len(plant.units)))):
        if node not in allowed:
            continue
        own, members = allowed[node], [outputs[member] for member in block.members]
        blocks[node], each = block, [own + output - outputs[node] for output in members]
        if block.structure is Structure.STANDBY:
            if sum(sorted(members)[: block.need]) * _ROUNDING < outputs[node] - own:
                weakened.add(node)
        elif block.structure is not Structure.SERIES and (not block.links or min(members) < peak):
            spare, rest = _spare_members(members, own + (0.0 if block.links else sum(members) - outputs[node]))
            need = max(block.need, len(members) - spare)
            blocks[node] = replace(block, structure=Structure.K_OF_N, need=need, links=())
            each = [rest / len(members)] * len(members)
        for member, its_loss in zip(block.members, each, strict=True):
            allowed[member] = min(allowed.get(member, its_loss), its_loss)
    return blocks, frozenset(weakened)


def _full_outputs(plant: Plant, peak: float) -> list[float]:
    """What each node delivers when nothing has failed, up to the peak demand. For a network, at most that."""
    outputs = [min(unit.component.capacity, peak) for unit in plant.units]
    for block in plant.blocks:
        running = block.members[: block.need] if block.structure is Structure.STANDBY else block.members
        members = [outputs[member] for member in running]
        outputs.append(min(members) if block.structure is Structure.SERIES else min(sum(members), peak))
    return outputs


def _spare_members(outputs: list[float], loss: float) -> tuple[int, float]:
    """How many members can be lost, whichever they are, and how much of the loss is then left."""
    for spare, output in enumerate(sorted(outputs, reverse=True)):
        if output > loss * _ROUNDING:
            return spare, max(loss, 0.0)
        loss -= output
    return len(outputs), max(loss, 0.0)
