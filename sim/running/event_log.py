"""The event log as CSV, with names in place of positions."""

import csv
from pathlib import Path
from typing import TextIO

from sim.engines.histories import Event, Histories
from sim.engines.simpy import PolicyHistories
from sim.files import require_own, spreadsheet_text
from sim.model.plant import Plant

COLUMNS = ("history", "time", "unit", "event", "detail")

_ABOUT_MODES = {
    Event.FAILED,
    Event.FAILED_BY_SHOCK,
    Event.FAILED_TO_START,
    Event.FAILURE_FOUND,
    Event.REPAIR_STARTED,
    Event.REPAIR_ENDED,
}
_ABOUT_TASKS = {Event.TASK_DUE, Event.TASK_STARTED, Event.TASK_ENDED, Event.TASK_DROPPED}
_ABOUT_SYSTEM = {Event.SYSTEM_FAILED, Event.SYSTEM_STOPPED, Event.SYSTEM_UP}


class EventLog:
    """Writes the log. Its `unit` column holds the event's subject: a unit, a store, a common cause, or "system"."""

    def __init__(self, file: TextIO, plant: Plant) -> None:
        self._plant = plant
        self._order_names: tuple[str, ...] = ()
        self._cells: dict[tuple[int, int, int], tuple[str, str, str]] = {}
        self._writer = csv.writer(file)
        self._writer.writerow(COLUMNS)

    def write(self, histories: Histories) -> None:
        log = histories.log
        assert log is not None
        if isinstance(histories, PolicyHistories) and histories.order_names != self._order_names:
            self._order_names = histories.order_names  # each piece numbers them afresh
            self._cells.clear()
        self._writer.writerows((entry[0], entry[1], *self._described(entry[2:])) for entry in log.tolist())

    def _described(self, what: tuple[int, int, int]) -> tuple[str, str, str]:
        if what not in self._cells:
            event = Event(what[0])
            subject, detail = _names(self._plant, self._order_names, event, what[1], what[2])
            self._cells[what] = spreadsheet_text(subject), event.name.lower(), spreadsheet_text(detail)
        return self._cells[what]


def _names(plant: Plant, orders: tuple[str, ...], event: Event, subject: int, detail: int) -> tuple[str, str]:
    if event in _ABOUT_SYSTEM:
        return "system", ""
    if event is Event.SHOCK:
        return plant.shocks[subject].name, ""
    if event in (Event.ORDERED, Event.DELIVERED):
        return plant.stores[subject].name, str(detail)
    unit = plant.units[subject]
    if event in _ABOUT_MODES:
        return unit.name, unit.component.modes[detail].name
    if event in _ABOUT_TASKS:
        return unit.name, plant.tasks[detail].name if detail < len(plant.tasks) else orders[detail - len(plant.tasks)]
    if event in (Event.SPARE_TAKEN, Event.SPARE_RETURNED):
        return unit.name, plant.stores[detail].name
    return unit.name, str(detail) if event is Event.CONDITION else ""


def require_own_log(path: Path) -> None:
    """Raise unless the file is missing, or is an event log."""
    require_own(path, ",".join(COLUMNS).encode())
