"""`ramsim run`"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.cli import options


def run(
    source: options.Source,
    settings: options.Settings = None,
    replications: options.Replications = None,
    precision: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Run until the unavailability is known to this share: 0.01 is 1%."),
    ] = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every event of every history to this file.")
    ] = None,
    rare: options.Rare = False,
    plain: Annotated[
        bool, typer.Option("--no-control-variates", help="Give availability as the plain mean of the histories.")
    ] = False,
    every_row: options.EveryRow = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Simulate a scenario: availability, failures and cost, with intervals.

    With neither --replications nor --precision, it runs to a sensible precision within a few seconds. Ctrl-C prints
    the estimate so far. A saved result.json is run again with its own seed and number of histories.
    """
    import sim
    from analysis.cli.destinations import require_writable_file
    from analysis.cli.study_command import carry_out
    from sim.files import user_path
    from sim.output_folder import saved_study
    from sim.running.event_log import require_own_log

    given: dict[str, Any] = {"replications": replications, "precision": precision, "control_variates": not plain}
    if saved_study(path := user_path(source)) == "run":
        saved = sim.Result.load(path).run
        rare, given = rare or saved.rare, given | {"seed": saved.seed, "confidence": saved.confidence}
        if replications is None and precision is None:
            given |= {"replications": saved.replications, "control_variates": saved.control_variates and not plain}
    scenario = options.load_scenario(source, settings, simulation)
    if events:
        require_writable_file(events, "--events", require_own_log)
    study = partial(sim.simulate, scenario, events=events, rare=rare, **given)
    carry_out(sim.Result, study, output, simulation, scenarios=[scenario], every_row=every_row)
