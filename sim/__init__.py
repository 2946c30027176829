"""Monte Carlo simulation of reliability, availability and maintenance.

result = sim.simulate(sim.load("pump_station"), replications=10_000, seed=1)
result.metrics["availability"].low
"""

from typing import TYPE_CHECKING

from sim.lazy import lazy_exports

if TYPE_CHECKING:
    from sim.engines.simpy import Operator
    from sim.estimates.estimate import Estimate
    from sim.io import load
    from sim.model import (
        AdditiveWeibull,
        Block,
        CommonCause,
        Component,
        Condition,
        Costs,
        Crew,
        Demand,
        Distribution,
        Empirical,
        Exponential,
        Fixed,
        Gamma,
        Gompertz,
        Job,
        KeepAddedAge,
        KeepAge,
        KOfN,
        Limits,
        LoadSharing,
        Lognormal,
        Mode,
        Network,
        Normal,
        Optimize,
        Parallel,
        PowerLaw,
        RamsimError,
        Scenario,
        ScenarioError,
        Series,
        SimulationError,
        Standby,
        Start,
        Store,
        Stress,
        Task,
        Test,
        Triangular,
        Uniform,
        Vary,
        Weibull,
    )
    from sim.result import Result
    from sim.running.progress import Progress
    from sim.simulation import simulate
    from sim.version import __version__
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "AdditiveWeibull",
    "Block",
    "CommonCause",
    "Component",
    "Condition",
    "Costs",
    "Crew",
    "Demand",
    "Distribution",
    "Empirical",
    "Estimate",
    "Exponential",
    "Fixed",
    "Gamma",
    "Gompertz",
    "Job",
    "KOfN",
    "KeepAddedAge",
    "KeepAge",
    "Limits",
    "LoadSharing",
    "Lognormal",
    "Mode",
    "Network",
    "Normal",
    "Operator",
    "Optimize",
    "Parallel",
    "PowerLaw",
    "Progress",
    "RamsimError",
    "Result",
    "Scenario",
    "ScenarioError",
    "Series",
    "SimulationError",
    "Standby",
    "Start",
    "Store",
    "Stress",
    "Task",
    "Test",
    "Triangular",
    "Uniform",
    "Vary",
    "Weibull",
    "__version__",
    "load",
    "simulate",
]
