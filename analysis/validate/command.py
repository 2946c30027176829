"""`ramsim validate`"""

import math
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED
from analysis.cli.output import note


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
    rare: options.Rare = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Test a formula against simulation, and find where it holds.

    Each claim is confirmed, refuted, or inconclusive when the time runs out: by default after 30 s. With no --claim,
    the exact answers are tested. Exits with 1 if a claim about SCENARIO is refuted.
    """
    from analysis.cli.study_command import carry_out
    from analysis.validate import Validation, validate
    from analysis.validate.formulas import is_python
    from sim import RamsimError

    saved = Validation.load(source) if source and _is_saved(source) else None
    given: dict[str, Any] = {}
    if saved:
        given = {"seed": saved.seed, "confidence": saved.confidence, "max_seconds": saved.max_seconds or math.inf}
    if source is None or (saved and not saved.scenario):
        from analysis.papers import validate_papers

        unfit = {"claim": claims, "grid": grid, "tolerance": tolerance, "set": settings, "policy": simulation.policy}
        for option, value in (unfit | {"rare": rare}).items():
            if value not in (None, [], False):
                raise RamsimError(f"--{option} needs a SCENARIO; the papers' claims have their own models and values")
        carry_out(Validation, partial(validate_papers, **given), output, simulation)
        return
    stated = options.parse_pairs("--claim", claims, "METRIC=CLAIM, such as availability=0.98")
    values: dict[str, Any] = options.parse_pairs("--grid", grid, "NAME=LOW:HIGH:N or NAME=A,B,C")
    fixed = options.parse_settings(settings)
    if both := sorted(values.keys() & fixed.keys()):
        raise RamsimError(f"{both[0]} is given by both --set and --grid")
    if saved:
        # A file of results may come from anyone, so it never names code to run.
        for metric, text in ({} if stated else saved.stated).items():
            if is_python(text):
                raise RamsimError(
                    f"the saved claim on {metric} is the Python function {text}, which a saved file may not run. "
                    f"Give the claims again, as in --claim {metric}=file.py:function"
                )
        if saved.policy and not simulation.policy:
            raise RamsimError(f"the saved run had the policy {saved.policy}; give it again with --policy")
        stated, rare, given["tolerance"] = stated or dict(saved.stated), rare or saved.rare, saved.tolerance
        values = values or {name: each for name, each in saved.grid.items() if name not in fixed}
    scenario = options.load_scenario(source, settings, simulation)
    given |= {} if tolerance is None else {"tolerance": tolerance}
    study = partial(validate, scenario, stated or None, grid=values, rare=rare, **given)
    result = carry_out(Validation, study, output, simulation, scenarios=[scenario])
    if result.grid and not (output.out or output.report or output.as_json):
        note("Add --out DIR or --report FILE.html to plot the claims against simulation.")
    if result.count("refuted"):
        raise typer.Exit(CHECK_FAILED)


def _is_saved(source: str) -> bool:
    """Whether this is a saved validation. The loader reports what is wrong with any other file."""
    from sim import RamsimError
    from sim.results import read_saved

    with suppress(RamsimError):
        return os.path.isfile(path := os.path.expanduser(source)) and "validation_format" in read_saved(Path(path))
    return False
