"""Results go to standard output; warnings and progress go to standard error."""

from __future__ import annotations

import io
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from analysis.report.text import printable

if TYPE_CHECKING:
    from rich.console import RenderableType

FILE_WIDTH = 100


def escape_unencodable_text() -> None:
    """A name that the terminal's encoding lacks is shown as escapes rather than ending the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(report: RenderableType) -> None:
    from rich.console import Console

    # A file must not depend on the size of the window that it was written from.
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else FILE_WIDTH)
    with console.capture() as capture:
        console.print(report, crop=False)
    for line in capture.get().splitlines():
        print(line.rstrip())


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def note(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()  # keeps the order where both streams go to one file
    for warning in warnings:
        message = f"Warning: {warning}"
        if sys.stderr.isatty():
            message = textwrap.fill(message, shutil.get_terminal_size().columns, subsequent_indent="  ")
        note(message)
