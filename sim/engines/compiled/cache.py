"""Keeping the compiled kernel between runs."""

import functools
import hashlib
import os
from pathlib import Path

import llvmlite

from sim.engines.compiled.backend.machine_code import MachineCode, processor

_HERE = Path(__file__).resolve().parent


def read_cache() -> MachineCode | None:
    for path in _cache_files():
        try:
            code = MachineCode.from_bytes(path.read_bytes())
        except OSError:
            continue
        if code:
            return code
    return None


def write_cache(code: MachineCode) -> bool:
    """Save the code, and say whether any folder could be written. Its checksum guards against half a file."""
    for path in _cache_files():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(code.to_bytes())
        except OSError:
            continue
        return True
    return False


def _cache_files() -> list[Path]:
    if chosen := os.environ.get("RAMSIM_CACHE"):
        folders = [Path(chosen)]
    else:
        user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
        folders = [Path(user, "ramsim"), _HERE / "__pycache__"]
    return [folder / f"kernel-{_fingerprint(_HERE)}.bin" for folder in folders]


@functools.cache
def _fingerprint(package: Path) -> str:
    """A hash of all that the code depends on. numba's own cache checks one file, and misses changes in others."""
    engines = package.parent
    sources = [*package.rglob("*.py"), *engines.glob("*.py"), *(engines.parent / "sampling").glob("*.py")]
    digest = hashlib.sha256(f"{llvmlite.__version__} {processor()}".encode())
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:24]
