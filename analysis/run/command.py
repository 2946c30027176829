"""`ramsim run`"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.cli import options
from analysis.cli.output import note, print_json, show, warn

if TYPE_CHECKING:
    import sim
    from sim.result import Run

DEFAULT_CONFIDENCE = 0.95


def run(
    source: options.Source,
    settings: options.Settings = None,
    replications: options.Replications = None,
    precision: options.Precision = None,
    max_seconds: options.MaxSeconds = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="LEVEL", help="The confidence level of the intervals; by default 0.95.")
    ] = None,
    seed: options.Seed = None,
    engine: options.Engine = options.EngineName.AUTO,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the result and charts here; resume an unfinished run.")
    ] = None,
    report: options.Report = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every event of every history to this file.")
    ] = None,
    rare: Annotated[
        bool, typer.Option("--rare", help="Estimate outages that are too rare to see, by forcing failures.")
    ] = False,
    plain: Annotated[
        bool, typer.Option("--no-control-variates", help="Give availability as the plain mean of the histories.")
    ] = False,
    every_row: Annotated[bool, typer.Option("--all", help="List every unit, however many there are.")] = False,
) -> None:
    """Simulate a scenario: availability, failures and cost, with intervals.

    With neither --replications nor --precision, it runs to a sensible precision within a few seconds. Ctrl-C prints
    the estimate so far. A saved result.json is run again with its own seed and number of histories.
    """
    import sim
    from analysis.cli.destinations import require_writable_file, require_writable_folder
    from analysis.cli.progress import simulation_progress
    from analysis.cli.saving import require_writable_report, save_report
    from sim.simulation import NotSaved

    if saved := _saved_run(source):
        rare = rare or saved.rare
        plain = plain or (not saved.control_variates and replications is None and precision is None)
        seed = saved.seed if seed is None else seed
        confidence = saved.confidence if confidence is None else confidence
        if replications is None and precision is None:
            replications = saved.replications
    scenario = options.load_scenario(source, settings)
    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, source)
    if events:
        require_writable_file(events, "--events", source)
    warn(scenario.warnings)

    unsaved = None
    with simulation_progress() as progress:
        try:
            result = sim.simulate(
                scenario,
                replications=replications,
                precision=precision,
                confidence=DEFAULT_CONFIDENCE if confidence is None else confidence,
                seed=seed,
                engine=engine.value,
                workers=workers,
                cluster=cluster,
                max_seconds=max_seconds,
                events=events,
                out=out,
                progress=progress,
                rare=rare,
                control_variates=not plain,
            )
        except NotSaved as error:
            result, unsaved = error.result, error
    # Neither a closed pipe nor a full disk may cost the user the other copy of the result.
    try:
        _print_result(result, as_json, every_row)
    finally:
        if out and not unsaved:
            _save_charts(result, out)
        save_report(result, report)
    if unsaved:
        raise unsaved


def _save_charts(result: sim.Result, out: Path) -> None:
    from analysis.report.canvas import save_charts

    save_charts(result, out)
    note(f"Saved {out / 'result.json'}, its tables and its charts.")


def _print_result(result: sim.Result, as_json: bool, every_row: bool) -> None:
    from analysis.run.text import summarise

    if as_json:
        print_json(result.to_dict())
    else:
        show(summarise(result, every_row=every_row))
    warn(result.warnings)


def _saved_run(source: str) -> Run | None:
    """How the result in `source` was run, if it is a saved result. The loader reports what is wrong with any other."""
    from sim import Result

    path = Path(os.path.expanduser(source))
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return None
    return Result.load(path).run if isinstance(document, dict) and "result_format" in document else None
