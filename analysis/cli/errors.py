"""Turns what can go wrong in a command into a message and an exit status."""

import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from analysis.cli.output import discard, note

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # as a shell reports SIGPIPE
TERMINATED = 143  # as a shell reports SIGTERM


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """The command, ending with a message on any error. Only a fault in ramsim itself gives a traceback."""

    @functools.wraps(command)
    def guarded(**options: object) -> None:
        from sim.model.errors import RamsimError

        try:
            with _ending_tidily_on_sigterm():
                command(**options)
            sys.stdout.flush()
        except RamsimError as error:
            _stop(f"Error: {error}", BAD_INPUT)
        except BrokenPipeError:
            discard(sys.stdout)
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


@contextmanager
def _ending_tidily_on_sigterm() -> Iterator[None]:
    """As an exception, the signal lets drafts be removed and the checkpoint be saved."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
