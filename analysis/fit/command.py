"""`ramsim fit`"""

from functools import partial
from typing import Annotated

import typer

from analysis.cli import options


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
    confidence: options.Confidence = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    sheet: options.Sheet = None,
    *,
    output: options.Output,
) -> None:
    """Estimate lives, repairs and conditions from records.

    Ranks the models by AICc, gives intervals, and prints YAML to paste. Life records have the columns time and
    failed, and may have count and entry.
    """
    from analysis.cli.study_command import carry_out
    from analysis.fit import FitResult, fit

    study = partial(
        fit,
        records,
        distribution=distribution,
        kind=kind,
        by=by,
        columns=options.parse_pairs("--column", column, "ROLE=HEADING, such as --column time=Meter"),
        time_unit=time_unit,
        until=until,
        confidence=0.95 if confidence is None else confidence,
        encoding=encoding,
        decimal=decimal,
        dates=dates,
        sheet=sheet,
    )
    carry_out(FitResult, study, output)
