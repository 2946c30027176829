"""The arguments and options that commands share. The library checks their values."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import sim


class EngineName(StrEnum):
    AUTO = "auto"
    SIMPY = "simpy"
    COMPILED = "compiled"


Source = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A YAML, JSON or TOML file, the name of an example, or a result.json."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change one of the scenario's parameters. May be repeated."),
]
Replications = Annotated[
    int | None, typer.Option("--replications", "-n", metavar="N", help="Simulate this many histories.")
]
Precision = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="Run until the unavailability is known to this share: 0.01 is 1%."),
]
MaxSeconds = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop simulating after this long.")]
Confidence = Annotated[float, typer.Option(metavar="LEVEL", help="The confidence level of the intervals.")]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="Repeat a run exactly. Without it, a seed is drawn and printed.")
]
Engine = Annotated[EngineName, typer.Option(help="Both give the same histories; auto takes whichever ends sooner.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Cores to use; by default all. The results do not depend on it.")
]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Simulate on the Dask scheduler at this address; 'local' starts one here."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Save result.json, tables and charts in this folder.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a report: one page that works offline and prints.")
]

# For a table named on the command line: pass them on as sim.io.tables.TableOptions.
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The table's encoding, such as cp1256, if it cannot be told.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="The table's decimal mark, point or comma: it settles 1,250.")
]
Dates = Annotated[
    str | None, typer.Option(metavar="ORDER", help="The order in its dates, dmy, mdy or ymd: it settles 03/04/2025.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet, by name or number.")]


def load_scenario(source: str, settings: list[str] | None) -> sim.Scenario:
    import sim

    return sim.load(source, **parse_settings(settings))


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    """The values stay text: the loader reads numbers, times and arithmetic just as it does in a file."""
    from sim import RamsimError

    values: dict[str, str] = {}
    for setting in settings or []:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise RamsimError(f"--set {setting}: expected NAME=VALUE, such as --set kits=3")
        if name in values:
            raise RamsimError(f"--set {name} is given twice, as {values[name]} and as {value}")
        values[name] = value
    return values
