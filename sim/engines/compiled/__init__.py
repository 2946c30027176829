"""The compiled engine. numba is imported only when the kernel has to be compiled."""

from sim.engines.compiled.engine import Cancelled, CompiledEngine, is_ready, prepare

__all__ = ["Cancelled", "CompiledEngine", "is_ready", "prepare"]
