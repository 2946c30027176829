"""The chances of up and of down, and each leaf's Birnbaum importance, from a decision diagram for each module."""

from collections.abc import Mapping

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
        up, down = self._of_modules(up, down)
        return up[-1].copy(), down[-1].copy()

    def birnbaum(self, up: Floats, down: Floats) -> Floats:
        """P(top up | leaf up) − P(top up | leaf down): the product of the importances on the way to the top."""
        up, down = self._of_modules(up, down)
        importance = np.ones(up.shape)
        for row, (diagram, members) in reversed(list(enumerate(self._steps, len(self.leaves)))):
            importance[members] = importance[row] * diagram.birnbaum(up[members], down[members])
        return importance[: len(self.leaves)]

    def _of_modules(self, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """The chances of the leaves, and then of each module; the last is the top."""
        up, down = (np.vstack([each, np.empty((len(self._steps), each.shape[1]))]) for each in (up, down))
        for row, (diagram, members) in enumerate(self._steps, len(self.leaves)):
            given = up[members], down[members]
            up[row], down[row] = diagram.chance(UP, *given), diagram.chance(DOWN, *given)
        return up, down


def _diagram(module: Module) -> DecisionDiagram:
    if module.circuit is None:
        return voting_diagram(module.need, len(module.members))
    if module.diagram is None:
        raise TooLarge
    return module.diagram
