"""`ramsim exact`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def exact(
    source: options.Source,
    settings: options.Settings = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save exact.json, exact.csv and a chart in this folder.")
    ] = None,
    report: options.Report = None,
) -> None:
    """Calculate a scenario without simulating, with a bound on each error.

    Where no exact method applies, it gives each method's reason and exits with 2.
    """
    from analysis.cli.destinations import require_writable_folder
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.exact import solve
    from analysis.exact.text import summarise

    scenario = options.load_scenario(source, settings)
    if out:
        require_writable_folder(out, "--out")
    require_writable_report(report, source)
    warn(scenario.warnings)
    result = solve(scenario)
    with saved_afterwards(result, out, report, "its table and its chart"):
        if as_json:
            print_json(result.to_dict())
        else:
            show(summarise(result))
