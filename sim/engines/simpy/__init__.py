"""The SimPy engine, which defines what a scenario means.

Start reading at `history`, then `core.clock` and `processes.units`.
"""

from sim.engines.simpy.core.clock import watched_by
from sim.engines.simpy.engine import SimpyEngine
from sim.engines.simpy.policy.definition import Policy, PolicyFailure, PolicyFunction, PolicyHistories
from sim.engines.simpy.policy.views import Operator

__all__ = ["Operator", "Policy", "PolicyFailure", "PolicyFunction", "PolicyHistories", "SimpyEngine", "watched_by"]
