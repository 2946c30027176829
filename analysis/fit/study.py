"""`fit`: check the arguments, read the records from a file or from memory, and fit them."""

import math
import os
from collections.abc import Collection, Mapping, Sized
from datetime import timedelta
from numbers import Real
from pathlib import Path
from typing import Any

from analysis.fit.groups import fit_groups, read_records
from analysis.fit.model import Request
from analysis.fit.result import IN_MEMORY, RECORD_CLASSES, FitResult
from sim import RamsimError
from sim.io.tables import TableOptions
from sim.io.tables import time_unit as unit_named
from sim.io.tables.grid import Grid, Row, trimmed
from sim.io.text import tidy
from sim.model.errors import shown, unknown
from sim.model.expressions import SECONDS
from sim.running.options import checked_confidence, require_type


def fit(
    records: str | os.PathLike[str] | Collection[Any],
    *,
    distribution: str | None = None,
    kind: str | None = None,
    by: str | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    until: str | None = None,
    confidence: float = 0.95,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | int | None = None,
) -> FitResult:
    """Fit models to records of failures by maximum likelihood, and rank them by AICc.

    Args:
        records: a CSV or xlsx file, a pandas DataFrame, a mapping from headings to columns, or a list of failure
            times. All are read by the rules for a file. A mistake in one that is no file names its row, from 1.
        distribution: the only model to fit; by default all that suit.
        kind: life, repairs or conditions; by default the columns tell.
        by: a column whose values divide the records into groups, each fitted alone.
        columns: your headings by their role, such as {"time": "Meter reading"}.
        time_unit: the unit of the answer, and of ages that state none.
        until: the date on which observation ended, for units still running.
        confidence: the level of the intervals.
        encoding: the file's encoding, such as "cp1256", if it cannot be told.
        decimal: the decimal mark of numbers in text: "point" or "comma".
        dates: the order in dates such as 03/04/2025: "dmy", "mdy" or "ymd".
        sheet: the workbook's sheet, by name or number.

    Returns:
        The fits, the best first, with intervals and YAML to paste into a scenario.

    Raises:
        RamsimError: for a bad argument, or records that cannot be read.

    Example:
        >>> records = {"time": [60, 85, 110, 140, 150], "failed": [1, 1, 1, 1, 0]}
        >>> round(ramsim.fit(records, distribution="exponential").fits[0].parameters["mean"])
        136
    """
    require_type(str, "a name, as text", distribution=distribution, kind=kind, by=by, time_unit=time_unit)
    require_type(Mapping, 'a mapping such as {"time": "Meter reading"}', columns=columns or None)
    if kind is not None and kind not in RECORD_CLASSES:
        raise RamsimError(unknown("kind of records", kind, RECORD_CLASSES))
    if time_unit is not None and unit_named(time_unit) is None:
        raise RamsimError(unknown("time unit", time_unit, SECONDS))
    reading, confidence = TableOptions(encoding, decimal, dates, sheet), checked_confidence(confidence)
    given = {"distribution": distribution, "kind": kind, "by": by, "columns": dict(columns or {}) or None}
    given |= {"until": None if until is None else str(until), "time_unit": unit_named(time_unit)}
    options = {key: value for key, value in given.items() if value} | {"confidence": confidence} | reading.to_dict()
    request = Request.of(options)
    file = os.fspath(records) if isinstance(records, str | os.PathLike) else IN_MEMORY
    if file is IN_MEMORY and (encoding, sheet) != (None, None):
        raise RamsimError("encoding and sheet say how to read a file, and these records are not in one")
    table = read_records(_grid(records) if file is IN_MEMORY else Path(file), request, reading)
    kind, groups, warnings = fit_groups(table, request)
    return FitResult(
        kind=kind,
        file=file,
        confidence=confidence,
        groups=groups,
        options=options,
        records=(table.headings, *(tuple(cell.text for cell in row) for row in table.rows)),
        warnings=warnings,
    )


def _grid(records: Any) -> Grid:
    """Records in memory, as the cells of a workbook: a number is never read from its text."""
    import pandas

    if isinstance(records, pandas.DataFrame):
        records = records.reset_index([name for name in records.index.names if name and name not in records])
    elif not isinstance(records, Mapping):
        records = {"time": records, "failed": [1] * len(_column("records", records))}
    columns = [_column(f"the column {heading!r}", values) for heading, values in records.items()]
    if len(set(lengths := list(map(len, columns)))) > 1:
        raise RamsimError(f"the columns {shown(list(records))} must be equally long, but have {shown(lengths)} values")
    grid = Grid(IN_MEMORY, [Row(0, [tidy(str(heading)) for heading in records])])
    for line, row in enumerate(zip(*columns, strict=True), 1):
        grid.rows.append(Row(line, trimmed(["" if pandas.isna(value) else _text(value) for value in row])))
        grid.numbers |= {(line, place): float(value) for place, value in enumerate(row) if _is_number(value)}
    return grid


def _column(name: str, values: Any) -> list[Any]:
    import pandas
    from pandas.api.types import is_list_like

    is_ordered = isinstance(values, Sized) and is_list_like(values, allow_sets=False)
    if not is_ordered or isinstance(values, Mapping) or any(map(is_list_like, values)):
        raise RamsimError(f"{name} is {shown(values)}; expected a list of single values, one for each row")
    return list(pandas.Series(values))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.16e} h"
    return str(value).removesuffix(".0") if _is_number(value) else tidy(str(value)).removesuffix(" 00:00:00")
