"""`ramsim new`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from analysis.cli.examples import example_text
from analysis.report.text import printable


def new(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The YAML file to write.")] = Path("scenario.yaml"),
    example: Annotated[str, typer.Option(metavar="NAME", help="The example to start from.")] = "pump_station",
) -> None:
    """Write a commented scenario to start from. It never overwrites a file."""
    from sim import RamsimError

    text = example_text(example)
    if file.is_dir():
        raise RamsimError(f"{file} is a folder; expected the name of a file, such as {file / 'plant.yaml'}")
    if not file.suffix:
        file = file.with_suffix(".yaml")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise RamsimError(f"{file}: a new scenario is YAML; expected a name such as {file.with_suffix('.yaml')}")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise RamsimError(f"{file} already exists and was left as it is; choose another name") from None
    print(printable(f"Wrote {file}. Edit it, then: ramsim run {shlex.quote(str(file))}"))
