"""`ramsim fit`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import print_json, show, warn


def fit(
    records: Annotated[str, typer.Argument(metavar="RECORDS", help="A CSV or xlsx file of failures.")],
    distribution: Annotated[str | None, typer.Option(metavar="NAME", help="Fit only this model.")] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="life, repairs or conditions; else the columns tell.")
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each value of this column apart.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADING", help="Say which column is which: time=Meter. May be repeated."),
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="The unit of the answer, and of ages that state none.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="When observation ended, for units still running.")
    ] = None,
    confidence: options.Confidence = 0.95,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    sheet: options.Sheet = None,
    as_json: options.Json = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save fit.json, a table and charts here.")] = None,
    report: options.Report = None,
) -> None:
    """Estimate lives, repairs and conditions from records.

    Ranks the models by AICc, gives intervals, and prints YAML to paste. Life records have the columns time and
    failed, and may have count and entry.
    """
    from analysis.cli.destinations import require_writable_file, require_writable_folder
    from analysis.cli.saving import require_writable_report, saved_afterwards
    from analysis.fit import fit as fit_records
    from analysis.fit.text import summarise

    if out:
        require_writable_folder(out, "--out")
        require_writable_file(out / "fit.csv", "--out", records)
    require_writable_report(report, records)
    result = fit_records(
        records,
        distribution=distribution,
        kind=kind,
        by=by,
        columns=_headings(column or []),
        time_unit=time_unit,
        until=until,
        confidence=confidence,
        encoding=encoding,
        decimal=decimal,
        dates=dates,
        sheet=sheet,
    )
    with saved_afterwards(result, out, report, "its table and charts"):
        if as_json:
            print_json(result.to_dict())
        else:
            show(summarise(result))
        warn(result.warnings)


def _headings(pairs: list[str]) -> dict[str, str]:
    from sim import RamsimError

    headings: dict[str, str] = {}
    for pair in pairs:
        role, _, heading = (part.strip() for part in pair.partition("="))
        if not role or not heading:
            raise RamsimError(f"--column {pair}: expected ROLE=HEADING, such as --column time=Meter")
        if role in headings:
            raise RamsimError(f"--column {role} is given twice")
        headings[role] = heading
    return headings
