"""The event log of a batch of histories."""

from __future__ import annotations

from sim.engines.compiled.kernel.state import World
from sim.sampling.inlining import inlined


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
