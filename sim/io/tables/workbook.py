"""Excel workbooks. A formula counts for the value that was saved with it."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from sim.io.tables.grid import HEADER_WITHIN, MAX_CELLS, Grid, Row, find_header, trimmed
from sim.io.tables.options import settled_by
from sim.io.text import mistake, tidy
from sim.model.errors import RamsimError, unknown
from sim.notices import Notice

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 1_048_576  # Excel's own

_UNSAVED = "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]+):[A-Z]{1,3}([0-9]+)"')
_EMPTY_FORMULA = re.compile(rb"(</f>|<f\b[^>]*/>)\s*(<v\s*/>|<v></v>|</c>)")


def read_workbook(raw: bytes, file: str, expected: Sequence[str], sheet: str | int | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return _read(raw, file, expected, sheet)
    except RamsimError:
        raise
    except Exception as error:  # a damaged file surfaces in openpyxl as almost any exception
        raise mistake(f"is not a readable xlsx workbook ({error}); save it as xlsx or CSV", file=file) from None


def _read(raw: bytes, file: str, expected: Sequence[str], wanted: str | int | None) -> Grid:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise mistake(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB", file=file)
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        has_unsaved = any(_EMPTY_FORMULA.search(archive.read(name)) for name in sheets)
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    sheet = _named(book.worksheets, wanted, file) if wanted is not None else _likeliest(book.worksheets, expected, file)
    grid = Grid(f"{file}[{sheet.title}]" if len(book.worksheets) > 1 else file, [])
    if wanted is None and len(book.worksheets) > 1:
        note = f"{file}: of its {len(book.worksheets)} sheets, {sheet.title!r} was read."
        grid.notes.append(Notice("sheet_chosen", note))
    formulas = set()
    if has_unsaved:
        source = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, keep_links=False)[sheet.title]
        rows = _cells(source, file)
        formulas = {(line, i) for line, row in rows for i, cell in enumerate(row) if cell.data_type == "f"}
    for line, cells in _cells(sheet, file):
        texts = [_text(cell) for cell in cells]
        for position, cell in enumerate(cells):
            if type(cell.value) in (int, float) and math.isfinite(cell.value):
                grid.numbers[line, position] = float(cell.value)
            elif cell.data_type == "e":
                grid.flaws[line, position] = "is a spreadsheet's error"
            elif cell.value is None and (line, position) in formulas and cell.data_type != "str":
                texts[position], grid.flaws[line, position] = "=", _UNSAVED
        grid.rows.append(Row(line, trimmed(texts)))
    if header := find_header(grid.rows, expected):
        with sheet._get_source() as xml:  # openpyxl's fast mode does not report merged cells
            _fill_merged(grid, xml.read(), grid.rows[header.position].line)
    return grid


def _fill_merged(grid: Grid, xml: bytes, header_line: int) -> None:
    """Copy the value of a cell that is merged down several rows, under the header, into each of them."""
    from openpyxl.utils import column_index_from_string

    filled = 0
    for letters, top, bottom in _MERGED.findall(xml):
        position, first = column_index_from_string(letters.decode()) - 1, int(top)
        if not header_line < first <= len(grid.rows) or position >= len(grid.rows[first - 1].cells):
            continue
        for line, cells in grid.rows[first : int(bottom)]:
            if (filled := filled + 1 + max(position - len(cells), 0)) > MAX_CELLS:
                raise mistake(f"has more than the limit of {MAX_CELLS:,} cells", file=grid.file)
            if cells:
                cells += [""] * (position + 1 - len(cells))
                cells[position] = grid.rows[first - 1].cells[position]
                if (first, position) in grid.numbers:
                    grid.numbers[line, position] = grid.numbers[first, position]
                if (first, position) in grid.flaws:
                    grid.flaws[line, position] = grid.flaws[first, position]


def _cells(sheet: Any, file: str) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if count > MAX_CELLS or line > MAX_ROWS:
            raise mistake(f"has more than the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows", file=file)
        yield line, cells


def _named(sheets: Sequence[Any], wanted: str | int, file: str) -> Any:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_title = {sheet.title.strip().casefold(): sheet for sheet in sheets}
    if (sheet := (by_number | by_title).get(str(wanted).strip().casefold())) is None:
        raise mistake(unknown("sheet", wanted, [each.title for each in sheets]), file=file)
    return sheet


def _likeliest(sheets: Sequence[Any], expected: Sequence[str], file: str) -> Any:
    """The visible sheet whose header has most of the expected headings."""
    matches = {}
    for sheet in sheets:
        top = islice(_cells(sheet, file), 2 * HEADER_WITHIN)
        rows = [Row(line, trimmed([_text(cell) for cell in cells])) for line, cells in top]
        if sheet.sheet_state == "visible" and (header := find_header(rows, expected)):
            matches[sheet] = (header.matches, any(row.cells for row in rows[header.position + 1 :]))
    best = [sheet for sheet, merit in matches.items() if merit == max(matches.values())]
    if len(best) > 1:
        titles = [sheet.title for sheet in best]
        message = f"the table could be on any of the sheets {', '.join(map(repr, titles))}"
        raise mistake(f"{message}; {settled_by('sheet', titles[0])}", file=file)
    return best[0] if best else sheets[0]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.15e} h"
    if type(value) in (int, float):
        if "%" in cell.number_format and '"%' not in cell.number_format:
            return f"{value * 100:.15g}%"
        return f"{value:.15g}".zfill(len(cell.number_format) if set(cell.number_format) == {"0"} else 0)
    return tidy(str(value))
