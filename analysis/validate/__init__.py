"""Tests of formulas and stated values against simulation."""

from analysis.validate.findings import Finding, Validation
from analysis.validate.study import validate

__all__ = ["Finding", "Validation", "validate"]
