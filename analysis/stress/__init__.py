"""Whether a design or policy survives being wrong about its parameters."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.stress.result import StressResult
    from analysis.stress.study import stress
    from analysis.stress.uncertainty import Doubt
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Doubt", "StressResult", "stress"]
