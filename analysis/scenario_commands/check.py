"""`ramsim check`"""

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def check(source: options.Source, settings: options.Settings = None, as_json: options.Json = False) -> None:
    """Report every mistake in a scenario or a problem file, or describe what it says."""
    from analysis.plan.loading import is_problem

    (_check_problem if is_problem(source) else _check_scenario)(source, settings, as_json)


def _check_problem(source: str, settings: list[str] | None, as_json: bool) -> None:
    from analysis.plan.loading import load_problem
    from analysis.plan.text import describe

    problem = load_problem(None, source, options.parse_settings(settings))
    if as_json:
        print_json({"problem": problem.to_dict(), "warnings": problem.warnings})
    else:
        show(describe(problem))
        warn(problem.warnings)


def _check_scenario(source: str, settings: list[str] | None, as_json: bool) -> None:
    from analysis.report.scenario import describe

    scenario = options.load_scenario(source, settings)
    if as_json:
        units = [unit.name for unit in scenario.plant.units]
        print_json({"scenario": scenario.to_dict(), "units": units, "warnings": list(scenario.warnings)})
    else:
        show(describe(scenario))
    warn(scenario.warnings)
