"""Results as people read them: `plot` draws any result, and `write_report` makes a page of it."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.report.canvas import plot
    from analysis.report.html.page import write_report
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["plot", "write_report"]
