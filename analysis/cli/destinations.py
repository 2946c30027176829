"""Checks that results can be written, before any time is spent on them. They leave nothing behind."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from sim import RamsimError
from sim.files import user_path


def require_writable_file(path: Path, option: str, require_own: Callable[[Path], None]) -> None:
    """`require_own` raises if the file is there and is not one of ramsim's."""
    place, path = f"{option} {path}", user_path(path)
    if path.is_dir():
        raise RamsimError(f"{place}: this is a folder; expected the name of a file")
    if not path.exists():
        require_writable_folder(path.parent, place)
    elif not os.access(path, os.W_OK):
        raise RamsimError(f"{place}: this file is read-only")
    try:
        require_own(path)
    except RamsimError as error:
        raise RamsimError(f"{option} {error}") from None


def require_writable_folder(folder: Path, place: str) -> None:
    """The folder need not exist yet. An error begins with `place`."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise RamsimError(f"{place}: {nearest} is not a folder")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise RamsimError(f"{place}: cannot write in {nearest}: {error.strerror}") from None
