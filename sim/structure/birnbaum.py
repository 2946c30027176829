"""The chances of up and of down, and each leaf's Birnbaum importance, from a decision diagram for each module."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import accumulate
from operator import mul

import numpy as np

from sim.model.plant import PlantBlock
from sim.structure.decision_diagram import DOWN, UP, DecisionDiagram, TooLarge, voting_diagram
from sim.structure.modules import Decomposition, Module
from sim.structure.voting import Floats


class ModularDiagram:
    """The exact structure function of `top`, whose leaves are the nodes that are not keys of `blocks`.

    Chances come as two arrays, `up` and `down`, with a row for each of `leaves` and a column for each case. Neither
    is found as 1 minus the other, so a chance of 1e-12 keeps its digits.

    Raises:
        TooLarge: if a module is too large for a decision diagram.
    """

    def __init__(self, blocks: Mapping[int, PlantBlock], top: int) -> None:
        modules = Decomposition(blocks, top, lambda leaf: leaf).shapes  # each is its own shape; the leaves come first
        self.leaves = [module.leaf for module in modules if not module.members]
        self._steps = [(_diagram(each), [one.shape for one in each.members]) for each in modules if each.members]

    def __len__(self) -> int:
        """The number of nodes, as if the modules' diagrams were joined into one."""
        return 1 + sum(len(diagram) - 3 for diagram, _ in self._steps)

    @property
    def is_series(self) -> bool:
        """Whether the top is up just when every leaf is."""
        return all(diagram.is_series for diagram, _ in self._steps)

    def chances(self, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """That the top is up, and that it is down."""
        ups, downs = self._of_modules(up, down)
        return ups[-1], downs[-1]

    def birnbaum(self, up: Floats, down: Floats) -> Floats:
        """P(top up | leaf up) − P(top up | leaf down): the product of the importances on the way to the top."""
        ups, downs = self._of_modules(up, down)
        importance = [np.ones(up.shape[1])] * len(ups)
        for row, (diagram, members) in reversed(list(enumerate(self._steps, len(self.leaves)))):
            own = diagram.birnbaum([ups[i] for i in members], [downs[i] for i in members])
            for member, within in zip(members, own, strict=True):
                importance[member] = importance[row] * within
        return np.array(importance[: len(self.leaves)])

    def _of_modules(self, up: Floats, down: Floats) -> tuple[list[Floats], list[Floats]]:
        """The chances of the leaves, and then of each module; the last is the top."""
        ups, downs = list(up), list(down)
        for diagram, members in self._steps:
            given = [ups[i] for i in members], [downs[i] for i in members]
            ups.append(diagram.chance(UP, *given))
            downs.append(diagram.chance(DOWN, *given))
        return ups, downs


class _Product:
    """A series or a parallel block: a `DecisionDiagram` that is a single chain, which products evaluate sooner."""

    def __init__(self, members: int, *, is_series: bool) -> None:
        self._members, self.is_series = members, is_series

    def __len__(self) -> int:
        return self._members + 2

    def chance(self, outcome: int, up: Sequence[Floats], down: Sequence[Floats]) -> Floats:
        needed, other = (up, down) if self.is_series else (down, up)
        if (outcome == UP) == self.is_series:
            return reduce(mul, needed)
        found = other[0]
        for row in range(1, len(needed)):
            found = other[row] + needed[row] * found
        return found

    def birnbaum(self, up: Sequence[Floats], down: Sequence[Floats]) -> list[Floats]:
        needed = up if self.is_series else down
        before, after = list(accumulate(needed[:-1], mul)), list(accumulate(needed[:0:-1], mul))[::-1]
        return [after[0], *map(mul, before, after[1:]), before[-1]]


def _diagram(module: Module) -> DecisionDiagram | _Product:
    if module.circuit is None:
        if module.is_series or module.need == 1:
            return _Product(len(module.members), is_series=module.is_series)
        return voting_diagram(module.need, len(module.members))
    if module.diagram is None:
        raise TooLarge
    return module.diagram
