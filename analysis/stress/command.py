"""`ramsim stress`"""

import os
import re
from functools import partial
from typing import Annotated, Any

import typer

from analysis.cli import alternatives, options
from analysis.cli.errors import CHECK_FAILED

_REQUIREMENT = re.compile(r"\s*(\w+)\s*([<>])=?\s*([^<>=\s][^<>=]*)")


def stress(
    sources: alternatives.Sources,
    settings: alternatives.Settings = None,
    variants: alternatives.Variants = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW:HIGH[:POINTS]", help="Move a parameter over a range; twice for a grid."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="LIMIT", help='Add a requirement, in quotes: "availability>=0.999". May be repeated.'),
    ] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="[COMPONENT=]FILE", help="Draw a component's life from a saved fit. May be repeated."),
    ] = None,
    risk: Annotated[
        float, typer.Option(metavar="CHANCE", help="The chance of failing, over the doubts, that is still a pass.")
    ] = 0.05,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="The metric to rank by; by default the first one required.")
    ] = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="Draws from the doubts: a power of two.")] = None,
    effort: options.Effort = 1.0,
    rare: options.Rare = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Find out whether a design survives being wrong about its parameters.

    Several scenarios, or sets of parameters, also get their worst cases and regrets. Exits with 1 unless every
    requirement is shown to hold as stated, and to fail over the doubts with a chance of at most --risk.
    """
    from analysis.cli.study_command import carry_out
    from analysis.stress import StressResult, stress

    spans = options.parse_pairs("--sweep", sweep, "NAME=LOW:HIGH or NAME=LOW:HIGH:POINTS, such as kits=0:4")
    ranges = {name: [end.strip() for end in span.split(":")] for name, span in spans.items()}
    asked: dict[str, Any] = {"sweep": ranges, "require": _limits(require or []), "fits": _fits(fit or [])}
    scenarios = alternatives.load_alternatives(sources, settings, variants, simulation.policy)
    study = partial(stress, scenarios, metric=metric, risk=risk, draws=draws, effort=effort, rare=rare, **asked)
    if not carry_out(StressResult, study, output, simulation, scenarios=scenarios.values()).passed:
        raise typer.Exit(CHECK_FAILED)


def _fits(options: list[str]) -> dict[str, str]:
    from sim import RamsimError

    fits: dict[str, str] = {}
    for text in options:
        target, _, path = text.partition("=") if "=" in text and not os.path.exists(text) else ("", "", text)
        if not path:
            raise RamsimError(f"--fit {text}: expected COMPONENT=FILE, such as --fit pump=fit.json")
        if target in fits:
            cause = f"{target} is given twice" if target else "only one fit may go without the name of its component"
            raise RamsimError(f"--fit {text}: {cause}")
        fits[target] = path
    return fits


def _limits(requirements: list[str]) -> dict[str, dict[str, str]]:
    from sim import RamsimError

    limits: dict[str, dict[str, str]] = {}
    for text in requirements:
        if not (match := _REQUIREMENT.fullmatch(text)):
            raise RamsimError(f'--require {text}: expected a limit in quotes, such as "availability>=0.999"')
        name, side = match[1], "min" if match[2] == ">" else "max"
        if side in limits.setdefault(name, {}):
            raise RamsimError(f"--require {text}: the {side} of {name} is given twice")
        limits[name][side] = match[3].strip()
    return limits
