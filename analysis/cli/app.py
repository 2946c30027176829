"""The list of commands, and the entry point.

A command's module imports the library inside its function, so that `ramsim --help` loads none of it.
"""

import importlib
from collections.abc import Sequence
from typing import Annotated

import typer

from analysis.cli.errors import reporting_errors
from analysis.cli.options import with_shared_options
from analysis.cli.output import prepare_streams
from analysis.studies import COMMANDS

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # loading rich would double the time that --help takes
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, module in COMMANDS.items():
    command = getattr(importlib.import_module(module), name)
    summary = (command.__doc__ or "").partition("\n")[0]  # given in full, or the list of commands cuts it short
    app.command(short_help=summary)(reporting_errors(with_shared_options(command)))


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("ramsim", version("ramsim"))
        raise typer.Exit


@app.callback()
def _ramsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Simulate the reliability, availability and maintenance of a system.

    Start with: ramsim run pump_station
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, by default that of this process. It always ends by raising `SystemExit`."""
    prepare_streams()
    app(arguments, prog_name="ramsim")
