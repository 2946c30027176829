"""Which unit to improve: importance measures, and the sets of failed units behind the downtime."""

from analysis.importance.measuring import importance
from analysis.importance.result import FailedSet, Importance

__all__ = ["FailedSet", "Importance", "importance"]
