"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

from sim.io.tables.grid import HEADER_WITHIN, MAX_CELLS, Grid, Row, find_header, trimmed
from sim.io.tables.options import settled_by
from sim.io.text import decode, mistake, tidy
from sim.notices import Notice

_DELIMITERS = "\t;,|؛،"
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(raw: bytes, file: str, expected: Sequence[str], encoding: str | None) -> Grid:
    decoded = decode(raw, file, encoding)
    text = decoded.text
    if (stated := _STATED.match(text)) and stated[1] != '"':
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = _find_delimiter(text, expected)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise mistake(f"has more than the limit of {MAX_CELLS:,} cells", file=file)
    grid = Grid(file, _rows(text, delimiter, file), delimiter)
    if decoded.guess:
        advice = f"If names look wrong, {settled_by('encoding', 'NAME')}"
        note = f"{file}: is not UTF-8, and was read as {decoded.guess}. {advice}."
        grid.notes.append(Notice("encoding_guessed", note))
    if decoded.doubtful:
        for line, cells in grid.rows:
            for position, cell in enumerate(cells):
                if doubt := decoded.doubt(cell):
                    grid.flaws[line, position] = f"{doubt}; {settled_by('encoding', *decoded.choices)}"
    return grid


def _rows(text: str, delimiter: str, file: str) -> list[Row]:
    last = "\x00end"  # it is swallowed if a quotation mark is never closed
    reader = csv.reader(io.StringIO(f"{text}\n{last}"), delimiter=delimiter, skipinitialspace=delimiter != " ")
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, trimmed([tidy(cell) for cell in cells])))
            line = reader.line_num + 1
    except csv.Error as error:
        raise mistake(f"is not a valid table: {error}", line, file) from None
    if rows[-1].cells != [last]:
        raise mistake("a quotation mark opens a cell and is never closed", rows[-1].line, file)
    return rows[:-1]


def _find_delimiter(text: str, expected: Sequence[str]) -> str:
    """The delimiter that gives the likeliest header. A single column is read with a tab, so that 1,5 stays whole."""
    top = text[:200_000]

    def merit(delimiter: str) -> tuple[int, bool, int, int]:
        reader = csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [Row(0, trimmed([tidy(cell) for cell in cells])) for cells in islice(reader, 2 * HEADER_WITHIN)]
        except csv.Error:
            return -1, False, 0, 0
        header = find_header(rows, expected)
        cells = rows[header.position].cells if header else []
        has_columns = len(cells) > 1 or f"{delimiter}\n" in top  # if only empty ones, after the table
        if header is None or not (has_columns or delimiter == "\t"):
            return -1, False, 0, 0
        is_split = has_columns and not cells[0].lstrip("-").isdecimal()
        is_plausible = is_split or (delimiter == "\t" and "\t" in top)
        return header.matches, is_plausible, header.rows_alike * is_split, header.width * is_split

    return max(_DELIMITERS, key=merit)
