"""Monte Carlo simulation of reliability, availability and maintenance.

result = sim.simulate(sim.load("pump_station"), replications=10_000, seed=1)
result.metrics["availability"].low
"""

from sim.engines.simpy import Operator
from sim.estimates.estimate import Estimate
from sim.io import load
from sim.model import *  # noqa: F403
from sim.notices import Notice
from sim.run_result import Result
from sim.running.progress import Progress
from sim.simulation import simulate
from sim.version import __version__

# ruff: noqa: F405
__all__ = [
    "load", "simulate", "Result", "Estimate", "Notice", "Progress", "Operator", "__version__",
    # The names of sim.model. Type checkers read only a list that is written out.
    "Scenario", "Component", "Mode", "Condition", "Start", "Costs", "Demand",
    "Job", "Test", "Task", "KeepAge", "KeepAddedAge", "Crew", "Store", "CommonCause",
    "Block", "Series", "Parallel", "KOfN", "Standby", "LoadSharing", "Network",
    "Distribution", "AdditiveWeibull", "Empirical", "Exponential", "Fixed", "Gamma", "Gompertz", "Lognormal", "Normal",
    "PowerLaw", "Triangular", "Uniform", "Weibull",
    "Optimize", "Vary", "Stress", "Limits",
    "RamsimError", "ScenarioError", "SimulationError",
]  # fmt: skip
