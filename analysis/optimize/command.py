"""`ramsim optimize`"""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED
from analysis.cli.output import note, print_json, show, warn

if TYPE_CHECKING:
    from analysis.optimize import SearchProgress


class Algorithm(StrEnum):
    AUTO = "auto"
    NSGA2 = "nsga2"
    MOPSO = "mopso"


def optimize(
    source: options.Source,
    settings: options.Settings = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Simulate even where an exact method applies.")] = False,
    algorithm: Annotated[Algorithm, typer.Option(help="For several objectives; auto takes nsga2.")] = Algorithm.AUTO,
    effort: Annotated[
        float, typer.Option(metavar="TIMES", help="Scale the work: 1 is about ten seconds of one core.")
    ] = 1.0,
    replications: Annotated[
        int | None, typer.Option("--replications", "-n", metavar="N", help="Confirm the answer on this many histories.")
    ] = None,
    max_seconds: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Give the best so far after about this long.")
    ] = None,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    engine: options.Engine = options.EngineName.AUTO,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the result and charts here; resume an unfinished search.")
    ] = None,
    report: options.Report = None,
) -> None:
    """Find the best values for the parameters in a scenario's optimize section.

    The answer is confirmed on histories that the search never saw. Several objectives give a Pareto front. Exits
    with 1 if nothing is shown to meet the constraints.
    """
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.progress import COMPILING, progress_bar
    from analysis.cli.saving import require_writable_report, save_report
    from analysis.optimize import optimize as search
    from analysis.optimize.text import summarise

    scenario = options.load_scenario(source, settings)
    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, source)
    warn(scenario.warnings)

    with progress_bar() as update:

        def tell(progress: SearchProgress) -> None:
            if progress.stage == "compiling":
                note(COMPILING)
            update(f"{progress.stage}: {progress.candidates:,} candidates", progress.fraction)

        result = search(
            scenario,
            simulate=simulate,
            algorithm=algorithm.value,
            effort=effort,
            replications=replications,
            seed=seed,
            confidence=confidence,
            engine=engine.value,
            workers=workers,
            cluster=cluster,
            max_seconds=max_seconds,
            out=out,
            progress=tell,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        show(summarise(result))
    warn(result.warnings)
    if out:
        from analysis.report.canvas import save_charts

        save_charts(result, out)
        note(f"Saved {out / 'result.json'}, its tables and charts.")
    save_report(result, report)
    if not result.feasible:
        raise typer.Exit(CHECK_FAILED)
