"""`ramsim compare`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import alternatives, options
from analysis.cli.output import print_json, show, warn


def compare(
    sources: alternatives.Sources,
    settings: alternatives.Settings = None,
    variants: alternatives.Variants = None,
    metrics: Annotated[
        list[str] | None,
        typer.Option("--metric", metavar="NAME", help="By default availability, throughput and cost. May be repeated."),
    ] = None,
    replications: options.Replications = None,
    precision: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Aim at intervals within this share of each difference.")
    ] = None,
    max_seconds: options.MaxSeconds = None,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    engine: options.Engine = options.EngineName.AUTO,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save compare.json, tables and charts here.")] = None,
    report: options.Report = None,
) -> None:
    """Say which of several designs or policies is better.

    Give several scenarios, or one with several values: ramsim compare pump_station --set kits=1,2,3. All are run on
    the same histories, so that small differences show.
    """
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.progress import simulation_progress
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.compare import compare as compare_scenarios
    from analysis.compare.text import summarise

    scenarios = alternatives.load_alternatives(sources, settings, variants, baseline=True)
    if out:
        require_writable_folder(out, "--out")
    for source in sources:
        require_writable_report(report, source)
    warn(dict.fromkeys(warning for scenario in scenarios.values() for warning in scenario.warnings))
    with simulation_progress() as progress:
        result = compare_scenarios(
            scenarios,
            metrics=[name.strip() for listed in metrics or [] for name in listed.split(",")],
            replications=replications,
            precision=precision,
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
            show(summarise(result))
        warn(result.warnings)
