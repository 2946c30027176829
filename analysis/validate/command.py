"""`ramsim validate`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED
from analysis.cli.output import note, print_json, show, warn

if TYPE_CHECKING:
    from collections.abc import Callable

    from analysis.validate import Validation
    from analysis.validate.saved import Saved


def validate(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A file, an example's name or a saved validation.json. Without it, the five papers' claims.",
        ),
    ] = None,
    claims: Annotated[
        list[str] | None,
        typer.Option(
            "--claim",
            metavar="METRIC=CLAIM",
            help="A number, a formula in $parameters (in single quotes), or file.py:function. May be repeated.",
        ),
    ] = None,
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUES", help="Test at LOW:HIGH:N, LOW:HIGH:N:log or A,B,C. May be repeated."),
    ] = None,
    tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="DISTANCE",
            help="How far the truth may be from a claim: 0.001, or by default 5%. For a share near 1, such as an "
            "availability, a percentage is of its complement.",
        ),
    ] = None,
    settings: options.Settings = None,
    max_seconds: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop simulating after this long; 30 for a scenario.")
    ] = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="LEVEL", help="The least chance that no verdict is wrong; 0.95 by default.")
    ] = None,
    seed: options.Seed = None,
    engine: Annotated[
        options.EngineName, typer.Option(help="Both give the same histories; auto takes the compiled one.")
    ] = options.EngineName.AUTO,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save validation.json, claims.csv and charts in this folder.")
    ] = None,
    report: options.Report = None,
) -> None:
    """Test a formula against simulation, and find where it holds.

    Each claim is confirmed, refuted, or inconclusive when the time runs out. With no --claim, the exact answers are
    tested. Exits with 1 if a claim about SCENARIO is refuted.
    """
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.progress import simulation_progress
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.validate.saved import read_saved

    saved = None if source is None else read_saved(source)
    if saved and saved.of_papers:
        source = None
    if source is None:
        study = _papers(claims, grid, tolerance, settings)
    else:
        study = _own(source, claims, grid, settings, saved)
    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, source)
    given: dict[str, Any] = {"max_seconds": max_seconds, "tolerance": tolerance, "confidence": confidence, "seed": seed}
    given = (saved.options if saved else {}) | {name: value for name, value in given.items() if value is not None}
    with simulation_progress() as progress:
        result = study(engine=engine.value, workers=workers, cluster=cluster, progress=progress, **given)
    with saved_afterwards(result, out, report, "its table and its charts"):
        _print_result(result, as_json)
    if result.grid and not (out or report or as_json):
        note("Add --out DIR or --report FILE.html to plot the claims against simulation.")
    if source is not None and result.count("refuted"):
        raise typer.Exit(CHECK_FAILED)


def _papers(*given: object) -> Callable[..., Validation]:
    from sim import RamsimError

    for option, value in zip(("--claim", "--grid", "--tolerance", "--set"), given, strict=True):
        if value is not None and value != []:
            raise RamsimError(f"{option} needs a SCENARIO; the papers' claims have their own values and tolerances")
    from analysis.papers import validate_papers

    return validate_papers


def _own(
    source: str, claims: list[str] | None, grid: list[str] | None, settings: list[str] | None, saved: Saved | None
) -> Callable[..., Validation]:
    from functools import partial

    from analysis.validate import validate as validate_scenario
    from sim import RamsimError

    stated = _pairs("--claim", claims, "METRIC=CLAIM, such as availability=0.98")
    values: dict[str, Any] = _pairs("--grid", grid, "NAME=LOW:HIGH:N or NAME=A,B,C")
    fixed = options.parse_settings(settings)
    if both := sorted(values.keys() & fixed.keys()):
        raise RamsimError(f"{both[0]} is given by both --set and --grid")
    if saved:
        stated = stated or saved.claims()
        values = values or {name: each for name, each in saved.grid.items() if name not in fixed}
    scenario = options.load_scenario(source, settings)
    warn(scenario.warnings)
    return partial(validate_scenario, scenario, stated or None, grid=values)


def _pairs(option: str, given: list[str] | None, expected: str) -> dict[str, str]:
    from sim import RamsimError

    pairs: dict[str, str] = {}
    for pair in given or []:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise RamsimError(f"{option} {pair}: expected {expected}")
        if name in pairs:
            raise RamsimError(f"{option} {name} is given twice, as {pairs[name]} and as {value}")
        pairs[name] = value
    return pairs


def _print_result(result: Validation, as_json: bool) -> None:
    from analysis.validate.text import summarise

    if as_json:
        print_json(result.to_dict())
    else:
        show(summarise(result))
    warn(result.warnings)
