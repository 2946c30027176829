"""From records of failures to the parameters of a scenario, by maximum likelihood."""

from analysis.fit.fitting import fit
from analysis.fit.model import Fit
from analysis.fit.result import FitResult

__all__ = ["Fit", "FitResult", "fit"]
