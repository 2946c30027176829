"""`ramsim optimize`"""

from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.errors import CHECK_FAILED


class Algorithm(StrEnum):
    AUTO = "auto"
    NSGA2 = "nsga2"
    MOPSO = "mopso"


def optimize(
    source: options.Source,
    settings: options.Settings = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Simulate even where an exact method applies.")] = False,
    algorithm: Annotated[Algorithm, typer.Option(help="For several objectives; auto takes nsga2.")] = Algorithm.AUTO,
    effort: options.Effort = 1.0,
    replications: Annotated[
        int | None, typer.Option("--replications", "-n", metavar="N", help="Confirm the answer on this many histories.")
    ] = None,
    rare: options.Rare = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Find the best values for the parameters in a scenario's optimize section.

    The answer is confirmed on histories that the search never saw. Several objectives give a Pareto front. Exits
    with 1 if nothing is shown to meet the constraints.
    """
    from analysis.cli.study_command import carry_out
    from analysis.optimize import OptimizeResult, optimize

    scenario = options.load_scenario(source, settings, simulation)
    study = partial(
        optimize,
        scenario,
        simulate=simulate,
        algorithm=algorithm.value,
        effort=effort,
        replications=replications,
        rare=rare,
    )
    if not carry_out(OptimizeResult, study, output, simulation, scenarios=[scenario]).feasible:
        raise typer.Exit(CHECK_FAILED)
