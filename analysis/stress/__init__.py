"""Whether a design or policy survives being wrong about its parameters."""

from analysis.stress.doubts import Doubt
from analysis.stress.result import StressResult
from analysis.stress.study import stress

__all__ = ["Doubt", "StressResult", "stress"]
