"""The events that can end a stay in a state, each with its rate."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import binom

from analysis.exact.markov.limits import check_branching
from analysis.exact.markov.scope import rate_of
from analysis.exact.markov.states import IDLE, RUNNING, STARTING, Cells, Floats, Indices, Layout, Moves
from sim.model.plant import PlantShock, Structure

_LARGEST_BINOMIAL = 1000  # beyond it, the coefficients overflow


def events_from(layout: Layout, states: Moves) -> Moves:
    """Every event of these states, as it leaves the plant before step 5 of its first round."""
    ageing = states.copy_of(states.up | layout.plant.ageing_when_down)
    shocks = (_strike(layout, ageing, shock) for shock in layout.plant.shocks)
    return Moves.joined([_ends(layout, states), *_deliveries(layout, states), *_failures(layout, ageing), *shocks])


def _multiplicity(layout: Layout, status: Cells) -> Indices:
    """How many units each stands for: the first of a lump with one status has their number, and the others 0."""
    first = np.ones(status.shape, bool)
    first[:, 1:] = (status[:, 1:] != status[:, :-1]) | (layout.lumps[1:] != layout.lumps[:-1])
    counts = np.zeros(status.shape, np.intp)
    counts[first] = np.diff(np.flatnonzero(first), append=first.size)
    return counts


def _ends(layout: Layout, states: Moves) -> Moves:
    status = states.cells[:, layout.status]
    rates = layout.end_rate[layout.units, status] * _multiplicity(layout, status)
    rows, units = np.nonzero(rates)
    moves = states.copy_of(rows, rates[rows, units])
    moves.cells[np.arange(len(rows)), units] = layout.after_end[units, status[rows, units]]
    return moves


def _deliveries(layout: Layout, states: Moves) -> Iterator[Moves]:
    for store, spec in enumerate(layout.plant.stores):
        orders = states.cells[:, layout.orders][:, store]
        moves = states.copy_of(orders > 0, orders[orders > 0].astype(np.float64) * layout.lead_rates[store])
        moves.cells[:, layout.orders][:, store] -= 1
        if len(moves):
            moves.cells[:, layout.on_hand][:, store] += spec.order
            yield moves


def _failures(layout: Layout, states: Moves) -> Iterator[Moves]:
    status = states.cells[:, layout.status]
    exposure = _exposure(layout, status) * _multiplicity(layout, status)
    for mode, rate in enumerate(layout.failure_rate.T):
        rates = exposure * rate
        rows, units = np.nonzero(rates)
        moves = states.copy_of(rows, rates[rows, units])
        moves.fail(layout, np.arange(len(rows)), units, mode)
        yield moves


def _exposure(layout: Layout, status: Cells) -> Floats:
    """Ageing speed × load factor. With a constant hazard, both models of load sharing come to the same."""
    running = status == RUNNING
    load_factor = np.ones(status.shape)
    for block in layout.plant.blocks:
        if block.structure is Structure.LOAD_SHARING:
            members = list(block.members)
            sharing = np.maximum(running[:, members].sum(axis=1, keepdims=True), 1)
            load_factor[:, members] = (block.load / sharing) ** block.exponent
    return np.where(running, load_factor, ((status == IDLE) | (status == STARTING)) * layout.dormancy)


def _strike(layout: Layout, states: Moves, shock: PlantShock) -> Moves:
    moves = states.copy_of(np.arange(len(states)), rate_of(shock.interval))
    for lump, mode in {int(layout.lumps[unit]): mode for unit, mode in shock.targets}.items():
        units = np.flatnonzero(layout.lumps == lump)
        for status in (RUNNING, IDLE, STARTING):
            moves = _hit(layout, moves, units, status, mode, shock.hits)
    return moves.copy_of(moves.unit_failures > 0)


def _hit(layout: Layout, moves: Moves, units: Indices, status: int, mode: int, chance: float) -> Moves:
    """Of the n units of a lump that have this status, k fail with probability C(n, k)·p^k·(1 − p)^(n − k)."""
    exposed = moves.cells[:, units] == status
    count = exposed.sum(axis=1)
    if not count.any():
        return moves
    if chance < 1:
        check_branching(math.inf if count.max() > _LARGEST_BINOMIAL else (count + 1).sum(), layout.width)
        rows, hit = np.nonzero(np.arange(count.max() + 1) <= count[:, None])
        moves = moves.copy_of(rows, binom(count[rows], hit) * chance**hit * (1 - chance) ** (count[rows] - hit))
        exposed = exposed[rows] & (exposed[rows].cumsum(axis=1) <= hit[:, None])
    rows, positions = np.nonzero(exposed)
    moves.fail(layout, rows, units[positions], mode)
    return moves
