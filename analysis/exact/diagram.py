"""The decision diagram of the system: exact for independent parts in any structure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from analysis.exact.answer import NoExactMethod
from sim.model.plant import Plant, PlantBlock, Structure
from sim.structure.birnbaum import ModularDiagram
from sim.structure.decision_diagram import MOST_NODES, TooLarge


def system_diagram(
    plant: Plant, whole: Collection[int] = (), causes: Mapping[int, Sequence[int]] | None = None
) -> ModularDiagram:
    """The system's structure function. Its leaves are the units, and any nodes given as `whole`.

    `causes` gives, for a unit, further nodes of `whole` that must be up for it to be up.
    """
    causes = causes or {}
    with_causes = {unit: -1 - unit for unit in causes}  # a series in the unit's place, numbered below all other blocks
    blocks = {
        node: PlantBlock(Structure.SERIES, (*causes[unit], unit), len(causes[unit]) + 1)
        for unit, node in with_causes.items()
    }
    for node, block in enumerate(plant.blocks, len(plant.units)):
        if node not in whole:
            blocks[node] = replace(block, members=tuple(with_causes.get(each, each) for each in block.members))
    try:
        return ModularDiagram(blocks, with_causes.get(plant.system, plant.system))
    except TooLarge:
        raise NoExactMethod(
            f"the structure is too large for a decision diagram, which may have {MOST_NODES:,} nodes"
        ) from None
