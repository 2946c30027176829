"""Random draws, the log and rosters."""

from __future__ import annotations

from sim.engines.compiled.kernel.state import Roster
from sim.sampling.inlining import inlined


@inlined
def enrol(roster: Roster, number: int) -> None:
    if not roster.listed[number]:
        roster.listed[number] = True
        roster.numbers[roster.size] = number
        roster.size += 1


@inlined
def clear(roster: Roster) -> None:
    while roster.size > 0:
        roster.size -= 1
        roster.listed[roster.numbers[roster.size]] = False


@inlined
def sort(roster: Roster) -> None:
    if roster.size > 1:
        _shell_sort(roster.numbers, roster.size)


def _shell_sort(numbers: list[int], size: int) -> None:
    gap = size
    while gap > 1:
        gap = 1 if gap < 9 else gap // 3 + 1
        for end in range(gap, size):
            number, place = numbers[end], end
            while place >= gap and numbers[place - gap] > number:
                numbers[place] = numbers[place - gap]
                place -= gap
            numbers[place] = number
