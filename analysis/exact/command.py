"""`ramsim exact`"""

from functools import partial

from analysis.cli import options


def exact(source: options.Source, settings: options.Settings = None, *, output: options.Output) -> None:
    """Calculate a scenario without simulating, with a bound on each error.

    Where no exact method applies, it gives each method's reason and exits with 2.
    """
    from analysis.cli.study_command import carry_out
    from analysis.exact import ExactResult, solve

    scenario = options.load_scenario(source, settings)
    carry_out(ExactResult, partial(solve, scenario), output, scenarios=[scenario])
