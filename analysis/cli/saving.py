"""The `--report` of every command."""

from __future__ import annotations

from pathlib import Path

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
