"""Which of several designs or policies is better, from paired histories."""

from analysis.compare.comparing import compare
from analysis.compare.result import Comparison, Difference

__all__ = ["Comparison", "Difference", "compare"]
