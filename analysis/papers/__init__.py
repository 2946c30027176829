"""The claims of five published models, tested by simulation."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.papers.claims import validate_papers
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["validate_papers"]
