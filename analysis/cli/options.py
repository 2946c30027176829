"""The arguments and options that commands share. The library checks their values."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
Confidence = Annotated[
    float | None, typer.Option(metavar="LEVEL", help="The confidence level of the intervals; by default 0.95.")
]
Effort = Annotated[
    float, typer.Option(metavar="TIMES", help="Scale the work: 1 is about ten seconds of one core for a scenario.")
]
Rare = Annotated[bool, typer.Option("--rare", help="Estimate outages that are too rare to see, by forcing failures.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
EveryRow = Annotated[bool, typer.Option("--all", help="List every unit, however many there are.")]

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


@dataclass(frozen=True)
class Output:
    """The options of every study that say where its result goes."""

    as_json: Json = False
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save the result, tables and charts here, and resume unfinished work."),
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a report: one page that works offline and prints.")
    ] = None


@dataclass(frozen=True)
class Simulation:
    """The options of every study that simulates."""

    max_seconds: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Give the result so far after about this long.")
    ] = None
    confidence: Confidence = None
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat a run exactly. Without it, a seed is drawn and printed.")
    ] = None
    engine: Annotated[
        EngineName, typer.Option(help="Both give the same histories; auto takes whichever ends sooner.")
    ] = EngineName.AUTO
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use; by default all. The results do not depend on it.")
    ] = None
    cluster: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Simulate on the Dask scheduler here; 'local' starts one on this machine."
        ),
    ] = None
    policy: Annotated[
        str | None, typer.Option(metavar="FILE.py:FUNCTION", help="Attach a maintenance policy written in Python.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        """Those that were given, as the keywords of a study's function."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return given | {"engine": self.engine.value} | ({"policy": _policy_in(self.policy)} if self.policy else {})


def _policy_in(text: str) -> object:
    from sim import RamsimError
    from sim.files import user_path
    from sim.io.python_files import FUNCTION_IN_FILE, function_in

    if not (match := FUNCTION_IN_FILE.fullmatch(text)):
        raise RamsimError(f"--policy {text}: expected FILE.py:FUNCTION, such as rules.py:replace_early")
    path = user_path(match["file"])
    sys.path.append(str(path.resolve().parent))  # so that workers too can import its neighbours
    return function_in(path, match["name"])


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Simulation` and `Output` as options, in place of its arguments of those types."""
    own = inspect.signature(command, eval_str=True).parameters
    groups = {name: each.annotation for name, each in own.items() if each.annotation in (Simulation, Output)}
    shared = [each for group in groups.values() for each in inspect.signature(group).parameters.values()]

    @functools.wraps(command)
    def expanded(**options: Any) -> None:
        for name, group in groups.items():
            options[name] = group(**{each.name: options.pop(each.name) for each in fields(group)})
        command(**options)

    parameters = [*(each for name, each in own.items() if name not in groups), *shared]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {each.name: each.annotation for each in parameters}
    return expanded


def load_scenario(source: str, settings: list[str] | None, simulation: Simulation | None = None) -> "sim.Scenario":
    from sim.io.loading import read_scenario

    return read_scenario(source, parse_settings(settings), has_policy=bool(simulation and simulation.policy))


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    """The values stay text: the loader reads numbers, times and arithmetic just as it does in a file."""
    return parse_pairs("--set", settings, "NAME=VALUE, such as --set kits=3")


def parse_pairs(option: str, given: list[str] | None, expected: str) -> dict[str, str]:
    """The values of a repeated option of the form NAME=VALUE, by name."""
    from sim import RamsimError

    pairs: dict[str, str] = {}
    for pair in given or []:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise RamsimError(f"{option} {pair}: expected {expected}")
        if name in pairs:
            raise RamsimError(f"{option} {name} is given twice, as {pairs[name]} and as {value}")
        pairs[name] = value
    return pairs
