"""Progress on standard error: a bar on a terminal, and everywhere a word on the one-time compile."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from analysis.cli.output import note
from analysis.report.numbers import percent
from sim import Progress
from sim.estimates.warnings import histories

COMPILING = "Compiling the fast engine. This happens once, and takes up to a minute."


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yields `update(text, fraction)`; a fraction of None is work of unknown length. The bar is wiped at the end."""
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

    def update(text: str, fraction: float | None) -> None:
        bar.update(task, description=text, total=None if fraction is None else 1, completed=fraction or 0)
        if shown:
            bar.start()

    try:
        yield update
    finally:
        if shown:
            bar.stop()


@contextmanager
def simulation_progress() -> Iterator[Callable[[Progress], None]]:
    """Yields the `progress` argument of `sim.simulate`."""
    with progress_bar() as update:
        yield reporting_to(update)


def reporting_to(update: Callable[[str, float | None], None]) -> Callable[[Progress], None]:
    """Shows a simulation on a bar that is already open."""

    def report(progress: Progress) -> None:
        if progress.stage == "compiling":
            note(COMPILING)
            update("compiling", None)
        elif progress.stage == "resuming":
            note(f"Resuming the unfinished run after {histories(progress.replications)}.")
        else:
            reached = f", within {percent(progress.precision)}" if progress.precision else ""
            update(f"{progress.replications:,} histories{reached}", progress.fraction)

    return report
