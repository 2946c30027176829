"""`ramsim plan`"""

from functools import partial
from typing import Annotated, Any

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED
from analysis.cli.output import note, print_json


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
    simulate: Annotated[bool, typer.Option(help="Simulate the design, to set beside the formula.")] = True,
    replications: options.Replications = None,
    rare: options.Rare = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Solve a structured design problem, with a bound on the best possible answer.

    Exits with 1 if no design meets the limits. Ctrl-C prints the best design so far. --max-seconds limits the
    search and the simulation of its design.
    """
    from analysis.cli.study_command import carry_out
    from analysis.plan import Infeasible, Plan, plan

    choices: dict[str, Any] = {"objective": objective, "front": front, "formula": formula, "limit": limit}
    given = {key: value for key, value in choices.items() if value is not None}
    given |= {"parameters": options.parse_settings(settings), "replications": replications}
    try:
        carry_out(Plan, partial(plan, kind, problem, simulate=simulate, rare=rare, **given), output, simulation)
    except Infeasible as error:
        if output.as_json:
            print_json({"infeasible": str(error)})
        note(f"Infeasible: {error}")
        raise typer.Exit(CHECK_FAILED) from None
