"""The formulas of five published models, and the true ones where they differ: one module a model, and no data.

Arguments broadcast as NumPy's do. A function that combines parts or units takes them along the last axis, so that
leading axes can hold many designs at once. Arguments are taken as already checked, since searches call these in loops.
"""

__all__ = ["allocation", "compressor", "panel", "placement", "spares"]
