"""`ramsim importance`"""

from functools import partial

from analysis.cli import options


def importance(
    source: options.Source,
    settings: options.Settings = None,
    replications: options.Replications = None,
    rare: options.Rare = False,
    every_row: options.EveryRow = False,
    *,
    simulation: options.Simulation,
    output: options.Output,
) -> None:
    """Say which unit to improve, and which failures cause the downtime.

    Gives each unit's improvement potential, which counts its harm to other units, and five measures of its direct
    effect: criticality, Fussell-Vesely, Birnbaum, and risk achievement and reduction worth. All have intervals.
    """
    from analysis.cli.study_command import carry_out
    from analysis.importance import Importance, importance

    scenario = options.load_scenario(source, settings, simulation)
    study = partial(importance, scenario, replications=replications, rare=rare)
    carry_out(Importance, study, output, simulation, scenarios=[scenario], every_row=every_row)
