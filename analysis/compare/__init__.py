"""Which of several designs or policies is better, from paired histories."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.compare.result import Comparison, Difference
    from analysis.compare.study import compare
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Comparison", "Difference", "compare"]
