"""Results as people read them: `plot` draws any result, and `write_report` makes a page of it."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from analysis.report.html.page import write_report
    from analysis.report.plots.canvas import plot

__all__ = ["plot", "write_report"]

# Loaded on first use, since the command line imports this package before it knows what it will need.
_HOMES = {"plot": "plots.canvas", "write_report": "html.page"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
