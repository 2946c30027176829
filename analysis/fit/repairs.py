"""Records of repaired machines: a row for each failure, and one for the end of observation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.fit.fleets import fit_fleet
from analysis.fit.life_records import HEADINGS
from analysis.fit.model import Findings, Request
from analysis.fit.repair_models import Fleet, Machine
from analysis.fit.unit_logs import Logs, Row, UnitLog, read_logs
from sim.io.tables import Table
from sim.model.errors import Problem, ScenarioError

_IF_LIVES = "if each row is a life of its own, or the time between two failures, give --kind life"


def fit_repairs(table: Table, request: Request) -> Findings:
    logs = read_logs(table, request)
    if problems := [problem for unit in logs.units for problem in _problems(unit, logs.has_outcomes)]:
        raise ScenarioError(problems)
    found = fit_fleet(Fleet([_machine(unit) for unit in logs.units]), request, logs.time_unit)
    return replace(found, notes=(*logs.notes, *_outcome_note(logs, table), *_notes(logs), *found.notes))


def _failures(unit: UnitLog) -> list[float]:
    return [row.time for row in unit.rows if row.time is not None and row.failed is not False]


def _end_rows(unit: UnitLog) -> list[Row]:
    """The rows that end a unit's observation: those with no failure, apart from any that marks the start."""
    return [row for row in unit.rows if row.failed is False and row.time not in (None, unit.entry)]


def _machine(unit: UnitLog) -> Machine:
    failures, ends = sorted(_failures(unit)), [row.time for row in _end_rows(unit)]
    return Machine(np.array(failures), next(filter(None, [*ends, unit.until, *failures[-1:]]), unit.entry), unit.entry)


def _problems(unit: UnitLog, has_outcomes: bool) -> Iterator[Problem]:
    last = max(row.time or 0 for row in unit.rows)
    for row in unit.rows:
        if has_outcomes and row.failed is None and row.time is not None:
            yield row.cell.problem("this row does not say whether it is a failure; expected yes or no, or F or S")
    for row in _end_rows(unit):
        if row.time != last:
            message = f"a row that is no failure ends the observation of {unit.name}, but it has later rows"
            yield row.cell.problem(f"{message}. Times run from new; {_IF_LIVES}")


def _outcome_note(logs: Logs, table: Table) -> Iterator[str]:
    if not logs.has_outcomes and not table.find(*HEADINGS["failed_on"]):
        yield "There is no column 'failed', so every row with a time is taken as a failure."


def _notes(logs: Logs) -> Iterator[str]:
    if unended := sum(unit.until is None and not _end_rows(unit) and bool(_failures(unit)) for unit in logs.units):
        yield (
            f"For {unended} of {len(logs.units)} machines, observation is taken to end at the last failure. If they "
            "ran on, add a row with failed = 0 for each, or the failure rate comes out too high."
        )
    if any(times not in (sorted(times), sorted(times, reverse=True)) for times in map(_failures, logs.units)):
        yield f"A machine's failures are not in order of time. They are taken as times since new; {_IF_LIVES}."
