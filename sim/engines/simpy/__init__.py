"""The SimPy engine, which defines what a scenario means.

Start reading at `history`, then `rounds` and `units`.
"""

from sim.engines.simpy.engine import SimpyEngine
from sim.engines.simpy.policy.definition import Policy, PolicyFailure, PolicyFunction, PolicyHistories
from sim.engines.simpy.policy.views import Operator
from sim.engines.simpy.rounds import watched_by

__all__ = ["Operator", "Policy", "PolicyFailure", "PolicyFunction", "PolicyHistories", "SimpyEngine", "watched_by"]
