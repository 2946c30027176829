"""Answers without simulation, wherever mathematics can give them."""

from analysis.exact.answer import ExactValue, NoExactMethod
from analysis.exact.result import ExactResult
from analysis.exact.solving import solve

__all__ = ["ExactResult", "ExactValue", "NoExactMethod", "solve"]
