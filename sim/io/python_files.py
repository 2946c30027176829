"""A function from a user's Python file, named as FILE.py:FUNCTION."""

import re
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sim.model.errors import RamsimError, unknown

FUNCTION_IN_FILE = re.compile(r"(?P<file>.+\.py)(?::(?P<name>.*))?")


def function_in(path: Path, name: str | None) -> Callable[..., Any]:
    """Run the file, and return its function of this name."""
    if not name:
        raise RamsimError(f"name the function too, as in {path}:NAME")
    if not path.is_file():
        raise RamsimError(f"there is no file {path}")
    folder = str(path.resolve().parent)
    sys.path.insert(0, folder)  # as when it is run, the file may import its neighbours
    try:
        defined = runpy.run_path(str(path), run_name=path.stem + "_for_ramsim")
    except (Exception, SystemExit) as error:  # the user's own code can raise anything
        raise RamsimError(f"{path} raised {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)
    functions: dict[str, Callable[..., Any]] = {key: each for key, each in defined.items() if callable(each)}
    if name not in functions:
        raise RamsimError(f"{path}: {unknown('function', name, functions)}")
    return functions[name]
