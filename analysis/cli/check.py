"""`ramsim check`"""

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def check(source: options.Source, settings: options.Settings = None, as_json: options.Json = False) -> None:
    """Report every mistake in a scenario, or describe what it says."""
    from analysis.report.scenario import describe

    scenario = options.load_scenario(source, settings)
    if as_json:
        units = [unit.name for unit in scenario.plant.units]
        print_json({"scenario": scenario.to_dict(), "units": units, "warnings": list(scenario.warnings)})
    else:
        show(describe(scenario))
    warn(scenario.warnings)
