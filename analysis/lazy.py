"""Packages whose public names are imported on first use, so that a command loads only what it needs."""

import functools
import importlib
import sys
from collections.abc import Callable


def lazy_exports(package: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """Return `__getattr__` and `__dir__` for a package that imports its names under `if TYPE_CHECKING`.

    Editors and type checkers read those imports, and so does this, so the two cannot disagree.
    """
    module = sys.modules[package]

    @functools.cache
    def origins() -> dict[str, tuple[str, str]]:
        import ast

        source = module.__loader__.get_source(package)  # type: ignore[union-attr]
        imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom)]
        return {each.asname or each.name: (node.module or "", each.name) for node in imports for each in node.names}

    def attribute(name: str) -> object:
        if name in module.__all__:
            origin, own_name = origins().get(name) or (origins()["*"][0], name)
            setattr(module, name, getattr(importlib.import_module(origin), own_name))
            return getattr(module, name)
        try:  # a module of the package, as in analysis.exact.published
            if name.isidentifier() and not name.startswith("_"):
                return importlib.import_module(f"{package}.{name}")
        except ModuleNotFoundError as error:
            if error.name != f"{package}.{name}":
                raise
        raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=module)

    return attribute, lambda: sorted({*vars(module), *module.__all__})
