"""Where compiled code is kept between runs."""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import os
import platform
import sys
import tempfile
from pathlib import Path

_HERE = Path(__file__).resolve().parent


@functools.cache
def cache_folder() -> Path | None:
    """A folder named after everything that the compiled code depends on, or None if none can be written.

    numba's own check covers only the file of the cached function, and would run stale code after any other changed.
    """
    for root in _cache_roots():
        folder = root / f"kernel-{_fingerprint()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def is_cached() -> bool:
    folder = cache_folder()
    return folder is not None and any(folder.glob("*/*.nbc"))


def _cache_roots() -> list[Path]:
    if chosen := os.environ.get("RAMSIM_CACHE"):
        return [Path(chosen)]
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return [Path(user, "ramsim"), _HERE / "__pycache__"]


def _fingerprint() -> str:
    engines = _HERE.parent
    sources = [*_HERE.rglob("*.py"), *engines.glob("*.py"), *(engines.parent / "sampling").glob("*.py")]
    digest = hashlib.sha256(f"{sys.version} {platform.machine()} {_HERE}".encode(errors="replace"))
    for source in sorted(sources):
        digest.update(source.read_bytes())
    # numba recompiles after its own upgrade or when the cached function's file is touched; `is_cached` must know.
    numba = importlib.util.find_spec("numba")
    for stamped in (_HERE / "compiler.py", Path(numba.origin if numba and numba.origin else __file__)):
        digest.update(str(stamped.stat().st_mtime_ns).encode())
    return digest.hexdigest()[:16]
