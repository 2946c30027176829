"""Results go to standard output; warnings and progress go to standard error."""

from __future__ import annotations

import io
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.console import RenderableType

FILE_WIDTH = 100


def prepare_streams() -> None:
    """Make standard output and error safe to print to, even if they were closed or lack some letters."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115  # it stays open to the end
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def discard(stream: TextIO) -> None:
    """Send the rest to nowhere. Python flushes once more as it exits, and would report a closed pipe then."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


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
    """Write to standard error. The work goes on even if nobody reads that any more."""
    from sim.files import printable

    try:
        print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()  # keeps the order where both streams go to one file
    for warning in warnings:
        message = f"Warning: {warning}"
        if sys.stderr.isatty():
            message = textwrap.fill(message, shutil.get_terminal_size().columns, subsequent_indent="  ")
        note(message)
