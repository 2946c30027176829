"""The look of terminal output. Every string passes through here as plain text, never as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Column, Table
from rich.text import Text

from sim.files import printable

_GAP = 2  # between columns
_LONGEST_WORD = 28  # a longer one is a name, and may fold; no number is this long


def line(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> Table:
    """`align` has a character for each column: `<` for words, which may wrap, and `>` for numbers, which do not.

    Nothing is cut short: a long name folds, and columns that do not fit go in a further table beneath.
    With all headings empty there is no heading row.
    """
    result = _WholeTable(box=None, pad_edge=False, header_style="bold", show_header=any(headings))
    for heading, side in zip(headings, align, strict=True):
        is_number = side == ">"
        result.add_column(line(heading), justify="right" if is_number else "left", overflow="fold", no_wrap=is_number)
    for row in rows:
        result.add_row(*map(line, row))
    return result


def sections(parts: Iterable[RenderableType | None]) -> Group:
    """The parts that are present, with a blank line between them."""
    spaced = [item for part in parts if part is not None for item in (Text(), part)]
    return Group(*spaced[1:])


class _WholeTable(Table):
    """Rich's own table drops the ends of its cells when it is too wide, which turns a number into another."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for position, columns in enumerate(_side_by_side(self.columns, options.max_width)):
            widths = _widths(columns, options.max_width)
            part = Table(box=None, pad_edge=False, header_style="bold", show_header=self.show_header)
            for column, width in zip(columns, widths, strict=True):
                part.add_column(column.header, justify=column.justify, overflow="fold", width=width)
            for row in zip(*(column.cells for column in columns), strict=True):
                part.add_row(*row)
            if position:
                yield Text()
            yield from console.render(part, options.update_width(max(options.max_width, _span(widths))))


def _side_by_side(columns: Sequence[Column], room: int) -> Iterator[list[Column]]:
    """Sets of columns that fit. Each begins with the first column, which names the rows."""
    together = list(columns[:2])
    for column in columns[2:]:
        if _span([_least_width(each) for each in (*together, column)]) > room:
            yield together
            together = [columns[0]]
        together.append(column)
    yield together


def _widths(columns: Sequence[Column], room: int) -> list[int]:
    """The column with most to spare gives way first."""
    least = [_least_width(column) for column in columns]
    widths = [_longest_line([column.header, *column.cells]) for column in columns]
    for _ in range(min(_span(widths) - room, sum(widths) - sum(least))):
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths


def _least_width(column: Column) -> int:
    words = [word for cell in (column.header, *column.cells) for word in str(cell).split()]
    return max(min(_longest_line(words), _LONGEST_WORD), _longest_line(column.cells) if column.no_wrap else 0)


def _longest_line(cells: Iterable[RenderableType]) -> int:
    return max((cell_len(text) for cell in cells for text in str(cell).expandtabs().splitlines()), default=0)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)
