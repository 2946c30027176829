"""The minimal cut sets of a module, put together from those of its members."""

import heapq
import math
from collections.abc import Generator, Mapping, Sequence
from itertools import accumulate

from sim.structure.bounds import cheap_cut_sets
from sim.structure.cut_sets import EMPTY_SET, NO_SET, CutSetBuilder, CutSetDiagram, all_choices
from sim.structure.modules import Module
from sim.structure.voting import cheapest_choices

_Costed = tuple[float, tuple[int, ...]]  # a cut set's cost, and its leaves as positions among the module's leaves
_Request = tuple[Module, int, int, int]


def cheapest_cut_sets(shapes: Sequence[Module], costs: Mapping[int, float], limit: int) -> list[_Costed]:
    """The cheapest cut sets of the last of `shapes`, which lists all below it. `costs` is by the shape of a leaf."""
    sizes = _sizes(shapes)
    found: dict[int, list[_Costed]] = {}
    for module in shapes:
        if module.members:
            members = [found[member.shape] for member in module.members]
            choices = _cheapest_members(module, [sets[0][0] if sets else math.inf for sets in members], limit)
            found[module.shape] = _combined(choices, members, _offsets(module, sizes), limit)
        else:
            found[module.shape] = [(costs[module.shape], (0,))] if costs[module.shape] < math.inf else []
    return found[shapes[-1].shape][:limit]


def _cheapest_members(module: Module, costs: Sequence[float], limit: int) -> list[tuple[int, ...]]:
    """The cheapest minimal sets of members that stop a module, as positions."""
    if module.circuit is None:
        return cheapest_choices(len(costs) - module.need + 1, costs, limit)
    if module.diagram is None:
        return cheap_cut_sets(module.circuit, costs, limit)
    if cut_sets := module.diagram.cut_sets:
        return cut_sets.cheapest(costs, limit)
    levels = {variable: level for level, variable in enumerate(module.diagram.order)}
    found = cheap_cut_sets(module.circuit, [costs[levels[variable]] for variable in range(len(costs))], limit)
    return [tuple(levels[variable] for variable in cut_set) for cut_set in found]


def _combined(
    choices: Sequence[tuple[int, ...]], members: Sequence[list[_Costed]], offsets: Sequence[int], limit: int
) -> list[_Costed]:
    """The cheapest ways to take one cut set from each member of a choice."""
    # (cost, the choice, the places whose member has moved on to its next cut set, once for each move)
    heap: list[tuple[float, int, tuple[int, ...]]]
    heap = sorted((sum(members[member][0][0] for member in choice), i, ()) for i, choice in enumerate(choices))
    found: list[_Costed] = []
    while heap and len(found) < limit:
        cost, number, moves = heapq.heappop(heap)
        leaves: list[int] = []
        for place, member in enumerate(choices[number]):
            sets, rank = members[member], moves.count(place)
            leaves += [offsets[member] + leaf for leaf in sets[rank][1]]
            if rank + 1 < len(sets) and (not moves or place >= moves[-1]):
                heapq.heappush(heap, (cost + sets[rank + 1][0] - sets[rank][0], number, (*moves, place)))
        found.append((cost, tuple(leaves)))
    return found


def whole_diagram(shapes: Sequence[Module], top: Module, most_nodes: int) -> CutSetDiagram | None:
    """All the cut sets of `top`; None if that takes more than `most_nodes`. `shapes` has all the shapes in it."""
    of_members = {}
    for module in shapes:
        if module.members:
            if (diagram := _member_diagram(module, most_nodes)) is None:
                return None
            of_members[module.shape] = diagram
    sizes = _sizes(shapes)
    offsets = {module.shape: _offsets(module, sizes) for module in shapes}
    builder = CutSetBuilder()

    def expand(module: Module, level: int, then: int, otherwise: int) -> Generator[_Request, int, int]:
        """Each cut set of the module joined to each set of `then`, and also the sets of `otherwise`."""
        if not module.members:
            return builder.node(level, then, otherwise)
        diagram, starts = of_members[module.shape], offsets[module.shape]
        untouched = [diagram.root]  # the nodes that are reached with no member taken: these lead on to `otherwise`
        while untouched[-1] > EMPTY_SET:
            untouched.append(diagram.without_leaf[untouched[-1]])
        touched = set(diagram.with_leaf[2:])
        for node in reversed(range(2, len(diagram.levels))):
            if node in touched:
                touched.add(diagram.without_leaf[node])
        made = {NO_SET: NO_SET, EMPTY_SET: then}
        for node in sorted(touched - {NO_SET, EMPTY_SET}):
            i = diagram.levels[node]
            children = made[diagram.with_leaf[node]], made[diagram.without_leaf[node]]
            made[node] = yield module.members[i], level + starts[i], *children
        for node in reversed(untouched[:-1]):
            i = diagram.levels[node]
            otherwise = yield module.members[i], level + starts[i], made[diagram.with_leaf[node]], otherwise
        return otherwise

    # Modules may nest more deeply than Python can recurse, so the calls wait on a list.
    answers: dict[_Request, int] = {}
    request = (top, 0, EMPTY_SET, NO_SET)
    calls = [(request, expand(*request))]
    answer: int | None = None
    while calls and len(builder) <= most_nodes:
        try:
            request = next(calls[-1][1]) if answer is None else calls[-1][1].send(answer)
        except StopIteration as finished:
            answer = answers[calls.pop()[0]] = finished.value
        else:
            if (answer := answers.get(request)) is None:
                calls.append((request, expand(*request)))
    return builder.finish(top.leaves(), answer or NO_SET) if len(builder) <= most_nodes else None


def _member_diagram(module: Module, most_nodes: int) -> CutSetDiagram | None:
    if module.circuit:
        return module.diagram.cut_sets if module.diagram else None
    size = len(module.members) - module.need + 1
    return all_choices(size, len(module.members)) if size * module.need <= most_nodes else None


def _sizes(shapes: Sequence[Module]) -> dict[int, int]:
    """The number of leaves of each shape."""
    sizes: dict[int, int] = {}
    for module in shapes:
        sizes[module.shape] = sum(sizes[member.shape] for member in module.members) or 1
    return sizes


def _offsets(module: Module, sizes: Mapping[int, int]) -> list[int]:
    return list(accumulate((sizes[member.shape] for member in module.members), initial=0))
