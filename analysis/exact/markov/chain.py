"""Generates the chain: every state that the plant can reach, and the rates between them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from analysis.exact.markov import limits
from analysis.exact.markov.events import events_from
from analysis.exact.markov.instant import finish_instant
from analysis.exact.markov.states import IDLE, RUNNING, Cells, Flags, Floats, Indices, Layout, Moves
from analysis.exact.markov.structure import system_capacity, system_up
from sim.model.plant import Plant, Structure

_CELLS_IN_BATCH = 1_000_000
_BATCH_OVERHEAD = 20_000  # the fixed work of a batch, in cells


@dataclass(frozen=True)
class Chain:
    """A Markov chain that starts in state 0. Each vector has an entry for each state; counts are per unit of time."""

    rates: csr_array  # from the row's state to the column's
    rates_without_failure: csr_array  # the part of `rates` in which no system failure is counted
    failing_rate: Floats  # of the other transitions, those back to the same state included
    up: Flags
    capacity: Floats  # zeros if there is no demand
    failures: Floats
    unit_failures: Floats
    cost: Floats  # of repairs, spares and holding
    failures_at_start: float
    cost_at_start: float


class _StateIndex:
    """Numbers the states in the order in which they are found."""

    def __init__(self, width: int) -> None:
        self.states: list[bytes] = []
        self._numbers: dict[bytes, int] = {}
        self._width = width

    def numbers_of(self, cells: Cells) -> Indices:
        data, size = cells.tobytes(), cells.itemsize * self._width
        found = []
        for row in range(len(cells)):
            state = data[row * size : (row + 1) * size]
            number = self._numbers.setdefault(state, len(self.states))
            if number == len(self.states):
                self.states.append(state)
            found.append(number)
        limits.check_size(len(self.states), limits.MOST_STATES, "states")
        limits.check_size(len(self.states) * self._width, limits.MOST_CELLS_KEPT, "numbers in its states")
        return np.array(found, np.intp)

    def cells(self, start: int, count: int) -> Cells:
        states = self.states[start : start + count]
        return np.frombuffer(b"".join(states), np.int16).reshape(len(states), self._width)


def generate_chain(plant: Plant) -> Chain:
    layout = Layout(plant)
    start = _time_zero(layout)
    index = _StateIndex(layout.width)
    index.numbers_of(start.cells)
    batches: list[dict[str, np.ndarray]] = []
    done = transitions = 0
    batch_size = 1
    while done < len(index.states):
        cells = index.cells(done, batch_size)
        states = Moves.leaving(cells, system_up(plant, cells[:, layout.status] == RUNNING))
        moves = finish_instant(layout, events_from(layout, states))
        moves = moves.copy_of(moves.rate > 0)
        arcs = {"from": moves.origin + done, "to": index.numbers_of(moves.cells), "rate": moves.rate}
        batches.append(arcs | {"safe": moves.failures == 0} | _state_figures(layout, states, moves))
        done, transitions = done + len(cells), transitions + len(moves)
        limits.check_size(transitions, limits.MOST_TRANSITIONS, "transitions")
        work = transitions * layout.width + len(batches) * _BATCH_OVERHEAD
        limits.check_size(work, limits.MOST_CELLS_WORKED, "steps of work to generate it")
        batch_size = max(1, min(2 * len(cells), _CELLS_IN_BATCH * len(cells) // (moves.cells.size + cells.size + 1)))

    found = {name: np.concatenate([batch.pop(name) for batch in batches]) for name in list(batches[0])}
    safe, elsewhere = found["safe"], found["from"] != found["to"]

    def matrix(kept: Flags) -> csr_array:
        return coo_array((found["rate"][kept], (found["from"][kept], found["to"][kept])), shape=(done, done)).tocsr()

    running = index.cells(0, done)[:, layout.status] == RUNNING
    return Chain(
        rates=matrix(elsewhere),
        rates_without_failure=matrix(elsewhere & safe),
        capacity=system_capacity(plant, running) if plant.demand else np.zeros(done),
        failures_at_start=float(start.failures[0]),
        cost_at_start=float(start.cost[0]),
        **{name: found[name] for name in ("failing_rate", "up", "failures", "unit_failures", "cost")},
    )


def _time_zero(layout: Layout) -> Moves:
    """The initial state. No unit has to start at time 0, so there is only one."""
    plant = layout.plant
    cells = np.zeros((1, layout.width), np.int16)
    for block in plant.blocks:
        if block.structure is Structure.STANDBY:
            cells[0, list(block.members[block.need :])] = IDLE
    cells[0, layout.on_hand] = [store.stock for store in plant.stores]
    moves = Moves.leaving(cells, np.ones(1, bool))
    moves.cost += sum(unit.component.price for unit in plant.units)
    moves.cost += sum(store.stock * store.price for store in plant.stores)
    return finish_instant(layout, moves)


def _state_figures(layout: Layout, states: Moves, moves: Moves) -> dict[str, np.ndarray]:
    def per_time(amounts: Floats | Flags) -> Floats:
        return np.bincount(moves.origin, moves.rate * amounts, len(states)).astype(np.float64)

    holding = states.cells[:, layout.on_hand] @ np.array([store.holding_cost for store in layout.plant.stores], float)
    return {
        "up": states.up,
        "failing_rate": per_time(moves.failures > 0),
        "failures": per_time(moves.failures),
        "unit_failures": per_time(moves.unit_failures),
        "cost": per_time(moves.cost) + holding,
    }
