"""From records of failures to the parameters of a scenario, by maximum likelihood."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.fit.model import Fit
    from analysis.fit.result import FitResult
    from analysis.fit.study import fit
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Fit", "FitResult", "fit"]
