"""`ramsim check`"""

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def check(source: options.Source, settings: options.Settings = None, as_json: options.Json = False) -> None:
    """Report every mistake in a scenario or a problem file, or describe what it says."""
    from analysis.plan.loading import is_problem, load_problem
    from analysis.report.scenario import describe
    from sim.io.plain_data import to_data

    data: dict[str, object]
    if is_problem(source):
        from analysis.plan.text import describe as describe_problem

        problem = load_problem(None, source, options.parse_settings(settings))
        data, text, notices = {"problem": problem}, describe_problem(problem), problem.warnings
    else:
        scenario = options.load_scenario(source, settings)
        data = {"scenario": scenario, "units": [unit.name for unit in scenario.plant.units]}
        text, notices = describe(scenario), scenario.warnings
    if as_json:
        print_json(to_data(data | {"warnings": list(map(str, notices)), "notices": notices}))
    else:
        show(text)
    warn(notices)
