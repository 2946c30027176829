"""The reliability block diagram of a scenario, as SVG."""

from analysis.report.diagram.drawing import diagram_svg

__all__ = ["diagram_svg"]
