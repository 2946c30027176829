"""Progress on standard error: a bar on a terminal, and everywhere a word on the one-time compile."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from analysis.cli.output import note
from analysis.report.numbers import percent
from sim.estimates.warnings import histories

_COMPILING = "Compiling the fast engine. This happens once, and takes up to a minute."


@contextmanager
def progress_bar() -> Iterator[Callable[[Any], None]]:
    """Yields the `progress` argument of a study. The bar is wiped at the end."""
    console = Console(stderr=True)
    columns = (
        BarColumn(bar_width=24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    shown = sys.stderr.isatty() and console.is_interactive
    bar = Bar(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("", total=None)

    def update(progress: Any) -> None:
        text, fraction = progress.stage, None
        if progress.stage == "compiling":
            note(_COMPILING)
        elif progress.stage == "resuming":
            note(f"Resuming the unfinished run after {histories(progress.replications)}.")
        else:
            within = f", within {percent(progress.precision)}" if getattr(progress, "precision", None) else ""
            text, fraction = f"{progress.stage}: {histories(progress.replications)}{within}", progress.fraction
        bar.update(task, description=text, total=None if fraction is None else 1, completed=fraction or 0)

    try:
        if shown:
            bar.start()
        yield update
    finally:
        if shown:
            bar.stop()
