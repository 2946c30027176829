"""Which unit to improve: importance measures, and the sets of failed units behind the downtime."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.importance.result import FailedSet, Importance
    from analysis.importance.study import importance
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["FailedSet", "Importance", "importance"]
