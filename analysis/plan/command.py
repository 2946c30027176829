"""`ramsim plan`"""

from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED
from analysis.cli.output import note, print_json, show, warn


def plan(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="schedule, redundancy, placement, spares or control-limit.")
    ],
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, the name of a shipped problem, or a plan.json.")
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change one of the problem's parameters. May be repeated."),
    ] = None,
    objective: Annotated[str | None, typer.Option(metavar="NAME", help="What to optimise.")] = None,
    front: Annotated[
        bool | None, typer.Option("--front/--no-front", help="Find the whole trade-off with cost, or one design.")
    ] = None,
    formula: Annotated[
        str | None, typer.Option(metavar="exact|paper", help="Judge designs by the true value, or the paper's formula.")
    ] = None,
    limit: Annotated[float | None, typer.Option(metavar="HAZARD", help="Evaluate this control limit.")] = None,
    max_seconds: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop searching after this long.")
    ] = None,
    simulate: Annotated[bool, typer.Option(help="Simulate the design, to set beside the formula.")] = True,
    replications: options.Replications = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="LEVEL", help="The confidence level of the intervals; 0.95 by default.")
    ] = None,
    seed: options.Seed = None,
    engine: options.Engine = options.EngineName.AUTO,
    workers: options.Workers = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save plan.json, scenario.yaml, tables and plots here.")
    ] = None,
    report: options.Report = None,
) -> None:
    """Solve a structured design problem, with a bound on the best possible answer.

    Exits with 1 if no design meets the limits. Ctrl-C prints the best design so far.
    """
    from analysis import plan as planning
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.progress import progress_bar, reporting_to
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.plan.text import summarise

    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, problem)
    choices = {"objective": objective, "front": front, "formula": formula, "limit": limit}
    try:
        with progress_bar() as update:
            update("searching", None)
            result = planning.plan(
                kind,
                problem,
                parameters=options.parse_settings(settings),
                seed=seed,
                replications=replications,
                confidence=confidence,
                max_seconds=max_seconds,
                simulate=simulate,
                engine=engine.value,
                workers=workers,
                progress=reporting_to(update),
                **{key: value for key, value in choices.items() if value is not None},
            )
    except planning.Infeasible as error:
        if as_json:
            print_json({"infeasible": str(error)})
        note(f"Infeasible: {error}")
        raise typer.Exit(CHECK_FAILED) from None
    with saved_afterwards(result, out, report, "with scenario.yaml, tables and plots"):
        if as_json:
            print_json(result.to_dict())
        else:
            show(summarise(result))
        warn(result.warnings)
