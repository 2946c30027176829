"""Exact answers from a Markov chain, for plants in which every time is exponential or zero."""

from analysis.exact.markov.metrics import solve_chain

__all__ = ["solve_chain"]
