"""Turns what can go wrong in a command into a message and an exit status."""

import functools
import os
import sys
from collections.abc import Callable
from typing import NoReturn

import typer

from analysis.cli.output import note

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Only a fault in ramsim itself gets past this with a traceback."""

    @functools.wraps(command)
    def guarded(**options: object) -> None:
        from sim.model.errors import RamsimError

        try:
            command(**options)
            sys.stdout.flush()
        except RamsimError as error:
            _stop(f"Error: {error}", BAD_INPUT)
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(PIPE_CLOSED) from None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            _stop(f"Error: {place}{error.strerror or error}", BAD_INPUT)
        except KeyboardInterrupt:
            _stop("Interrupted.", INTERRUPTED)

    return guarded


def _stop(message: str, status: int) -> NoReturn:
    note(message)
    raise typer.Exit(status)


def _discard_output() -> None:
    # Python flushes standard output once more as it exits, and would report the closed pipe then.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
