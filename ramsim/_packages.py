"""The check that no file of the user's hides one of ramsim's packages, whose names are common ones."""

import importlib.util
import os
import sys
from collections.abc import Iterator

_ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))


def require_own_packages() -> None:
    """Raise `ImportError`, naming the user's file, if one would be imported in place of ramsim's own code."""
    for name, path in _hiding():
        text = f"{path} hides the module {name}, which is part of ramsim. Rename it, and import ramsim again."
        is_command = sys.argv[:1] == ["-m"] and "ramsim" in sys.orig_argv
        if is_command:
            print(f"Error: {text}", file=sys.stderr)
        raise SystemExit(2) if is_command else ImportError(text, name=name, path=path)


def _hiding() -> Iterator[tuple[str, str]]:
    """`analysis` is a namespace package: the user's loose scripts share it, and clash only by their own names."""
    for package in ("sim", "scenarios", "analysis"):
        spec, ours = importlib.util.find_spec(package), os.path.join(_ROOT, package)
        folders = list(spec.submodule_search_locations or ()) if spec else []
        if spec and spec.origin and ours not in map(os.path.realpath, folders):
            yield package, spec.origin
    for folder in folders:
        if os.path.realpath(folder) == ours:
            return
        for name in (entry.removesuffix(".py") for entry in os.listdir(ours) if not entry.startswith("_")):
            for file in (f"{name}.py", os.path.join(name, "__init__.py")):
                if os.path.isfile(path := os.path.join(folder, file)):
                    yield f"analysis.{name}", path
