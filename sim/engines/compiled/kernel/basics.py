"""Random draws, the log and rosters."""

from __future__ import annotations

from sim.engines.compiled.kernel.state import Stream
from sim.engines.compiled.kernel.world import Roster, World
from sim.sampling.distributions import FIXED, NumericDistribution, quantile
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP, mix, to_uniform


@inlined
def draw_uniform(world: World, stream: Stream) -> float:
    stream.counter = (stream.counter + STEP) & MASK
    return uniform_at(world, stream.counter)


@inlined
def uniform_at(world: World, counter: int) -> float:
    return to_uniform(mix((counter + world.history_key) & MASK))


@inlined
def draw_duration(world: World, law: NumericDistribution, stream: Stream) -> float:
    return law.a if law.kind == FIXED else quantile(law, draw_uniform(world, stream))


def happens(world: World, chance: float, stream: Stream) -> bool:
    return chance >= 1.0 or draw_uniform(world, stream) < chance


@inlined
def log(world: World, event: int, subject: int, detail: int) -> None:
    if world.logging:
        _write_entry(world, event, subject, detail)


def _write_entry(world: World, event: int, subject: int, detail: int) -> None:
    batch = world.batch
    word = 5 * batch.log_length
    batch.log_length += 1
    if word < len(batch.log_numbers):
        batch.log_numbers[word] = batch.history
        batch.log_times[word + 1] = world.now
        batch.log_numbers[word + 2] = event
        batch.log_numbers[word + 3] = subject
        batch.log_numbers[word + 4] = detail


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
