"""The SimPy engine, which defines what a scenario means. Start reading at `history`, then `clock` and `unit`."""

from sim.engines.simpy.engine import SimpyEngine

__all__ = ["SimpyEngine"]
