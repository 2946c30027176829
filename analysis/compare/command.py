"""`ramsim compare`"""

from functools import partial
from typing import Annotated

import typer

from analysis.cli import alternatives, options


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
    rare: options.Rare = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Say which of several designs or policies is better.

    Give several scenarios, or one with several values: ramsim compare pump_station --set kits=1,2,3. All are run on
    the same histories, so that small differences show.
    """
    from analysis.cli.study_command import carry_out
    from analysis.compare import Comparison, compare

    scenarios = alternatives.load_alternatives(sources, settings, variants, simulation.policy, baseline=True)
    names = [name.strip() for listed in metrics or [] for name in listed.split(",")]
    study = partial(compare, scenarios, metrics=names, replications=replications, precision=precision, rare=rare)
    carry_out(Comparison, study, output, simulation, scenarios=scenarios.values())
