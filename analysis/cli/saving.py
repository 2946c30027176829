"""Saving a command's result, charts and report, and checking beforehand that the report can be written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from analysis.cli.destinations import require_writable_file
from analysis.cli.output import note
from sim import RamsimError


def require_writable_report(path: Path | None, *sources: str | None) -> None:
    """Call before the work begins. `sources` are the command's inputs."""
    if path is None:
        return
    for source in sources or [None]:
        require_writable_file(path, "--report", source or "")
    # `--report plant.yaml` with the name forgotten must not replace a scenario.
    if path.suffix.lower() not in (".html", ".htm"):
        raise RamsimError(f"--report {path}: expected a name that ends in .html")


def save_report(result: object, path: Path | None) -> None:
    if path is not None:
        from analysis.report.html.page import write_report

        note(f"Saved the report {write_report(result, path)}.")


class Savable(Protocol):
    def save(self, directory: Path, /) -> Path: ...


@contextmanager
def saved_afterwards(result: Savable, out: Path | None, report: Path | None, contents: str) -> Iterator[None]:
    """Print within the block. Neither a closed pipe nor a full disk then costs the user the other copy."""
    try:
        yield
    finally:
        if out:
            from analysis.report.canvas import save_charts

            path = result.save(out)
            save_charts(result, out)
            note(f"Saved {path}, {contents}.")
        save_report(result, report)
