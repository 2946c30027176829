"""The look of terminal output. Every string passes through here as plain text, never as markup."""

from collections.abc import Iterable, Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from analysis.report.text import printable


def line(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> Table:
    """`align` has a character for each column: `<` for words, which may wrap, and `>` for numbers, which do not.

    A long name folds; it is never cut short. With all headings empty there is no heading row.
    """
    result = Table(box=None, pad_edge=False, header_style="bold", show_header=any(headings))
    for heading, side in zip(headings, align, strict=True):
        result.add_column(
            line(heading), justify="right" if side == ">" else "left", overflow="fold", no_wrap=side == ">"
        )
    for row in rows:
        result.add_row(*map(line, row))
    return result


def sections(parts: Iterable[RenderableType | None]) -> Group:
    """The parts that are present, with a blank line between them."""
    spaced = [item for part in parts if part is not None for item in (Text(), part)]
    return Group(*spaced[1:])
