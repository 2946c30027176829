"""Answers without simulation, wherever mathematics can give them."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.exact.answer import ExactValue, NoExactMethod
    from analysis.exact.result import ExactResult
    from analysis.exact.study import solve
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["ExactResult", "ExactValue", "NoExactMethod", "solve"]
