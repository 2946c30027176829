"""Adding to, sorting and emptying an `IndexSet`."""

from sim.engines.compiled.kernel.state import IndexSet
from sim.sampling.inlining import inlined


@inlined
def add(index_set: IndexSet, number: int) -> None:
    if not index_set.contains[number]:
        index_set.contains[number] = True
        index_set.indices[index_set.size] = number
        index_set.size += 1


@inlined
def clear(index_set: IndexSet) -> None:
    while index_set.size > 0:
        index_set.size -= 1
        index_set.contains[index_set.indices[index_set.size]] = False


@inlined
def sort(index_set: IndexSet) -> None:
    if index_set.size > 1:
        _shell_sort(index_set.indices, index_set.size)


def _shell_sort(indices: list[int], size: int) -> None:
    gap = size
    while gap > 1:
        gap = 1 if gap < 9 else gap // 3 + 1
        for end in range(gap, size):
            number, place = indices[end], end
            while place >= gap and indices[place - gap] > number:
                indices[place] = indices[place - gap]
                place -= gap
            indices[place] = number
