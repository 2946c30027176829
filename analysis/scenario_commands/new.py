"""`ramsim new`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import warn
from analysis.scenario_commands.examples import example_text


def new(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The YAML file to write.")] = Path("scenario.yaml"),
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="The example to start from; by default pump_station.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--from", metavar="TABLE", help="An equipment list to start from: CSV or xlsx.")
    ] = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
) -> None:
    """Write a commented scenario to start from. It never overwrites a file."""
    from sim import RamsimError
    from sim.files import printable
    from sim.io.equipment import starter_scenario
    from sim.io.tables import TableOptions

    reading = TableOptions(encoding=encoding, decimal=decimal, sheet=sheet)
    if table is not None and example is not None:
        raise RamsimError("expected either --from or --example, got both")
    if table is None and reading.to_dict():
        raise RamsimError(f"--{next(iter(reading.to_dict()))} says how to read a table, so it needs --from")
    if file.is_dir():
        raise RamsimError(f"{file} is a folder; expected the name of a file, such as {file / 'plant.yaml'}")
    if not file.suffix:
        file = file.with_suffix(".yaml")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise RamsimError(f"{file}: a new scenario is YAML; expected a name such as {file.with_suffix('.yaml')}")
    if table is None:
        text, warnings = example_text("pump_station" if example is None else example), list[str]()
    else:
        text, warnings = starter_scenario(table, reading, file.parent)
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise RamsimError(f"{file} already exists and was left as it is; choose another name") from None
    step = "Edit it" if table is None else "Go through the lines marked CHECK"
    print(printable(f"Wrote {file}. {step}, then: ramsim run {shlex.quote(str(file))}"))
    warn(warnings)
