"""How often ramsim's intervals and verdicts are right, on generated plants whose answers are known."""

from benchmarks.calibration.generation import FAMILIES, Plant, plant, plants

__all__ = ["FAMILIES", "Plant", "plant", "plants"]
