"""Tests of formulas and stated values against simulation."""

from typing import TYPE_CHECKING

from analysis.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.validate.result import Finding, Validation
    from analysis.validate.study import validate
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Finding", "Validation", "validate"]
