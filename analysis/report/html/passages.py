"""The terminal's summary as paragraphs and tables, so that the page and the terminal cannot disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str  # the terminal's, such as "bold" or "dim"


@dataclass(frozen=True)
class Grid:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]


def passages(summary: RenderableType) -> Iterator[Paragraph | Grid]:
    if isinstance(summary, Group):
        for part in summary.renderables:
            yield from passages(part)
    elif isinstance(summary, Table):
        columns = summary.columns
        yield Grid(
            headings=[str(column.header) for column in columns],
            rows=list(zip(*(map(str, column.cells) for column in columns), strict=True)),
            numeric=[column.justify == "right" for column in columns],
        )
    elif not isinstance(summary, Text | str):
        raise TypeError(f"a page cannot show a {type(summary).__name__}; use analysis.report.layout")
    elif str(summary).strip():
        yield Paragraph(str(summary), str(summary.style) if isinstance(summary, Text) else "")
