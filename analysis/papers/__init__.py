"""The claims of five published models, tested by simulation."""

from analysis.papers.claims import validate_papers

__all__ = ["validate_papers"]
