"""`ramsim importance`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def importance(
    source: options.Source,
    settings: options.Settings = None,
    replications: options.Replications = None,
    max_seconds: options.MaxSeconds = None,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    engine: options.Engine = options.EngineName.AUTO,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save importance.json, tables and charts here.")
    ] = None,
    report: options.Report = None,
    every_row: Annotated[bool, typer.Option("--all", help="List every unit, however many there are.")] = False,
) -> None:
    """Say which unit to improve, and which failures cause the downtime.

    Gives each unit's criticality, Birnbaum importance, and risk achievement and reduction worth, with intervals.
    """
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.progress import simulation_progress
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.importance import importance as measure
    from analysis.importance.text import summarise

    scenario = options.load_scenario(source, settings)
    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, source)
    warn(scenario.warnings)
    with simulation_progress() as progress:
        result = measure(
            scenario,
            replications=replications,
            confidence=confidence,
            seed=seed,
            engine=engine.value,
            workers=workers,
            cluster=cluster,
            max_seconds=max_seconds,
            progress=progress,
        )
    with saved_afterwards(result, out, report, "its tables and charts"):
        if as_json:
            print_json(result.to_dict())
        else:
            show(summarise(result, every_row=every_row))
        warn(result.warnings)
