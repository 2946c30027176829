"""The block diagram, evaluated for many periods at once: as it was, and with one unit's state reversed."""

import heapq
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from analysis.importance.states import IDLE, OUT, RUNNING
from sim.model.plant import Plant, PlantBlock, Structure
from sim.structure.circuit import choose_bits, is_cut_off
from sim.structure.states import Flags, packed, unpacked

_STAND_IN = -1  # an idle unit that takes the very place of the one it replaces


class StructureEvaluator:
    """Says in which periods the system is down, from the units' states, shaped (units, periods)."""

    def __init__(self, plant: Plant, states: NDArray[np.int8]) -> None:
        self._plant, self._states = plant, states
        self._blocks = dict(enumerate(plant.blocks, len(plant.units)))
        self._parents: dict[int, list[int]] = defaultdict(list)
        self._up: list[Flags] = list(states == RUNNING)
        self._members_up: dict[int, NDArray[np.int32]] = {}
        self._bits: dict[int, int] = {}  # of the members of networks
        self._standby: dict[int, tuple[int, dict[int, Flags]]] = {}  # by unit: its block, and who would start
        for node, block in self._blocks.items():
            for member in block.members:
                self._parents[member].append(node)
            if block.structure is Structure.NETWORK:
                self._bits |= {member: packed(self._up[member]) for member in block.members}
            else:
                self._members_up[node] = np.sum([self._up[member] for member in block.members], axis=0, dtype=np.int32)
            self._up.append(self._works(node, {}))
        for node, block in self._blocks.items():
            if block.structure is Structure.STANDBY:
                self._standby |= dict.fromkeys(block.members, (node, self._next_to_start(block)))
        self.down: Flags = ~self._up[plant.system]

    def up_with_reversed(self, unit: int) -> Flags:
        """Whether the system would be up with the unit out where it ran, and back in service where it was out."""
        changed = {unit: self._states[unit] == OUT}
        if unit in self._standby:
            block, starters = self._standby[unit]
            changed[unit] &= ~self._up[block]  # else it would come back idle
            for starter, is_next in starters.items():
                node = unit if starter == _STAND_IN else starter
                changed[node] = changed.get(node, self._up[node]) | (is_next & self._up[unit])
        waiting: list[int] = sorted(changed)
        inputs: dict[int, dict[int, Flags]] = {}
        while waiting:
            node = heapq.heappop(waiting)
            up = changed[node] if node in changed else self._works(node, inputs[node])
            if node == self._plant.system:
                return up
            for parent in self._parents[node]:
                if parent not in inputs:
                    heapq.heappush(waiting, parent)
                inputs.setdefault(parent, {})[node] = up
        return ~self.down

    def behind_outage(self) -> Flags:
        """Shaped (units, periods that are down): the units that are out and joined to the system by down blocks."""
        down = np.flatnonzero(self.down)
        joined = np.zeros((len(self._up), len(down)), np.bool_)
        joined[self._plant.system] = True
        for node, block in reversed(self._blocks.items()):
            joined[list(block.members)] |= joined[node] & ~self._up[node][down]
        behind: Flags = joined[: len(self._states)] & (self._states[:, down] == OUT)
        return behind

    def _next_to_start(self, block: PlantBlock) -> dict[int, Flags]:
        """Where each member is the first that is idle. Members used nowhere else are alike, so one stands for all."""
        idle = self._states[list(block.members)] == IDLE
        if all(len(self._parents[member]) == 1 for member in block.members):
            return {_STAND_IN: idle.any(axis=0)}
        first = idle & (np.cumsum(idle, axis=0) == 1)
        return {member: flags for member, flags in zip(block.members, first, strict=True) if flags.any()}

    def _works(self, node: int, changed: dict[int, Flags]) -> Flags:
        block = self._blocks[node]
        if block.structure is Structure.NETWORK:
            down = [~(packed(changed[each]) if each in changed else self._bits[each]) for each in block.members]
            return ~unpacked(is_cut_off(block.links, down, -1, 0, choose_bits), self._states.shape[1])
        count = self._members_up[node]
        for member, flags in changed.items():
            count = count + (flags.view(np.int8) - self._up[member].view(np.int8))
        return count >= block.need
