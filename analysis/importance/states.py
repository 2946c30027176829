"""An event log as periods of time in which no unit changes its state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.engines.histories import Event
from sim.estimates.moments import Floats, Positions
from sim.model.plant import Plant

RUNNING, IDLE, OUT = 0, 1, 2  # out is failed, being worked on, or starting
TICKS = 2.0**52  # in a history; lengths are whole ticks, so their sums are the same in any order

_STATE_AFTER = np.full(len(Event), -1, np.int8)
_STATE_AFTER[[Event.FAILED, Event.FAILED_BY_SHOCK, Event.FAILED_TO_START, Event.STOPPED, Event.STARTING]] = OUT
_STATE_AFTER[[Event.RUNNING, Event.IDLE]] = RUNNING, IDLE
_CELLS_AT_ONCE = 2**23


@dataclass(frozen=True)
class Periods:
    """Consecutive periods: the history of each, its length, and every unit's state in it."""

    history: Positions  # ascending, from 0
    ticks: Floats
    states: NDArray[np.int8]  # (units, periods)


def periods(plant: Plant, log: NDArray[np.void], first: int, count: int) -> Iterator[Periods]:
    """All the time after the warm-up of `count` histories from number `first`, in portions of bounded size."""
    history, tick, unit, change = _changes(plant, log, first, count)
    ends = np.append(np.where(history[1:] == history[:-1], tick[1:], TICKS), TICKS)
    lasting = np.flatnonzero(ends > tick)  # the changes that a period follows
    period_of = np.searchsorted(lasting, np.arange(len(tick)))
    before = np.zeros(len(plant.units), np.int8)
    size = max(256, _CELLS_AT_ONCE // (len(plant.units) + len(plant.blocks)))
    for start in range(0, len(lasting), size):
        part = lasting[start : start + size]
        changes = slice(*np.searchsorted(period_of, [start, start + len(part)]))
        states = np.zeros((len(before), len(part)), np.int8)
        states[:, 0] = before
        np.add.at(states.reshape(-1), unit[changes] * len(part) + period_of[changes] - start, change[changes])
        np.cumsum(states, axis=1, dtype=np.int8, out=states)
        before = states[:, -1].copy()
        yield Periods(history[part], ends[part] - tick[part], states)


def _changes(
    plant: Plant, log: NDArray[np.void], first: int, count: int
) -> tuple[Positions, Floats, Positions, NDArray[np.int8]]:
    """History, tick, unit and step in state of each change. Each history begins by setting all units running."""
    units = len(plant.units)
    after = _STATE_AFTER[log["event"]]
    kept = np.flatnonzero(after >= 0)
    shares = np.clip((log["time"][kept] - plant.warm_up) / (plant.horizon - plant.warm_up), 0, 1)
    history = np.concatenate([np.repeat(np.arange(count), units), log["history"][kept] - first])
    order = np.argsort(history, kind="stable")
    tick = np.concatenate([np.zeros(count * units), np.rint(shares * TICKS)])[order]
    unit = np.concatenate([np.tile(np.arange(units), count), log["subject"][kept]])[order]
    state = np.concatenate([np.full(count * units, RUNNING, np.int8), after[kept]])[order]

    by_unit = np.argsort(unit.astype(np.min_scalar_type(units)), kind="stable")
    change = np.empty_like(state)
    change[by_unit] = np.diff(state[by_unit], prepend=np.int8(RUNNING))
    change[:units] = 0
    return history[order], tick, unit, change
