"""Readings of condition: a row for each reading of each unit, and for each failure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from analysis.fit.condition_models import ObservedLife, Readings, fit_readings
from analysis.fit.model import Findings, Request
from analysis.fit.unit_logs import UnitLog, read_logs
from sim.io.tables import Cell, Column, Table
from sim.model.errors import ScenarioError

MAX_STATE = 50


class _Event(NamedTuple):
    """A reading or a failure of one unit."""

    time: float
    failed: bool
    state: int | None
    cell: Cell


def fit_conditions(table: Table, request: Request) -> Findings:
    column = table.require("condition", "state")
    logs = read_logs(table, request, [column])
    states, lowest = _states(column)
    split = [_lives(unit, states) for unit in logs.units]
    lives = [life for own in split for life in own]
    watched = [each for each in map(_watched, lives) if each]
    found = fit_readings(Readings(watched, [move for life in lives for move in _moves(life)]), request, logs.time_unit)
    notes = list(logs.notes)
    if lowest:
        notes.append(f"The lowest state read is {lowest}. A scenario counts from 0, so {lowest} is taken from each.")
    if not logs.has_outcomes:
        notes.append("There is no column 'failed', so every row is taken as a reading.")
    if any(len(own) > 1 for own in split):
        notes.append("A unit with rows after a failure is taken to be as new from that failure on.")
    if unread := sum(life[-1].failed for life in lives) - sum(each.failed for each in watched):
        notes.append(f"Failures left out, since no reading of that life comes before them: {unread}.")
    return replace(found, notes=(*notes, *found.notes))


def _states(column: Column) -> tuple[list[int | None], int]:
    """Each row's state, counted from the lowest one read, and that lowest state."""
    numbers = column.numbers()
    allowed = {None, *range(MAX_STATE + 1)}
    if wrong := [cell for cell, number in zip(column.cells, numbers, strict=True) if number not in allowed]:
        expected = f"a state, a whole number from 0 to {MAX_STATE} (put measurements into bands)"
        raise ScenarioError(cell.refusal(expected) for cell in wrong)
    lowest = int(min((number for number in numbers if number is not None), default=0))
    return [None if number is None else int(number) - lowest for number in numbers], lowest


def _lives(unit: UnitLog, states: Sequence[int | None]) -> list[list[_Event]]:
    """A unit's lives, each with ages from 0. After a failure, the table's times may run on or begin again."""
    events = [
        _Event(row.time, bool(row.failed), states[row.position], row.cell) for row in unit.rows if row.time is not None
    ]
    falls = [earlier.failed for earlier, later in pairwise(events) if later.time < earlier.time]
    restarts = bool(falls) and all(falls) and len(falls) < len(events) - 1
    if not restarts:
        backwards = len(events) > 1 and events[0].time > events[-1].time
        events = sorted(events[::-1] if backwards else events, key=lambda event: event.time)
    lives: list[list[_Event]] = [[]]
    renewed = 0.0
    for event in events:
        if lives[-1] and lives[-1][-1].failed:
            # A last reading may be written after the failure that it came with; only state 0 is a new unit's.
            if not restarts and event.time == renewed and not event.failed and event.state:
                continue
            if restarts and event.time >= lives[-1][-1].time:
                raise ScenarioError(
                    [event.cell.problem(f"the times of {unit.name} begin again after some failures only")]
                )
            lives.append([])
        lives[-1].append(event._replace(time=event.time - renewed))
        renewed = event.time if event.failed and not restarts else renewed
    if unit.until is not None and events and not restarts and not events[-1].failed:
        lives[-1].append(events[-1]._replace(time=unit.until - renewed, state=None))
    return [_checked(life, unit.name) for life in lives if life]


def _checked(life: list[_Event], name: str) -> list[_Event]:
    for earlier, later in pairwise(_readings(life)):
        if earlier.time == later.time and earlier.state != later.state:
            raise ScenarioError(
                [later.cell.problem(f"{name} has another state at this time, in row {earlier.cell.row}")]
            )
    return life


def _readings(life: Sequence[_Event]) -> list[_Event]:
    """A state written beside a failure was not known before it, so it is no reading."""
    return [event for event in life if event.state is not None and not event.failed]


def _watched(life: Sequence[_Event]) -> ObservedLife | None:
    read = [event for event in _readings(life) if event.time < life[-1].time]
    ages, states = [event.time for event in read], [event.state or 0 for event in read]
    return ObservedLife(ages, states, life[-1].time, life[-1].failed) if read else None


def _moves(life: Sequence[_Event]) -> Iterator[tuple[float, int, int]]:
    for earlier, later in pairwise(_readings(life)):
        if later.time > earlier.time:
            yield later.time - earlier.time, earlier.state or 0, later.state or 0
