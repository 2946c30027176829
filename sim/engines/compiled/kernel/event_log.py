"""The event log of a batch of histories."""

from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.inlining import inlined


@inlined
def log(state: SimulationState, event: int, subject: int, detail: int) -> None:
    if state.logging:
        _write_entry(state, event, subject, detail)


def _write_entry(state: SimulationState, event: int, subject: int, detail: int) -> None:
    batch = state.batch
    word = 5 * batch.log_length
    batch.log_length += 1
    if word < len(batch.log_numbers):
        batch.log_numbers[word] = batch.history
        batch.log_times[word + 1] = state.now
        batch.log_numbers[word + 2] = event
        batch.log_numbers[word + 3] = subject
        batch.log_numbers[word + 4] = detail
