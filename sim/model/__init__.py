"""Immutable, validated descriptions of systems. The classes' fields are the keys of the scenario format."""

from sim.model.blocks import Block, KOfN, LoadSharing, Network, Parallel, Series, Standby
from sim.model.components import Component, Condition, Mode, Start
from sim.model.costs import Costs, Demand
from sim.model.distributions import (
    AdditiveWeibull,
    Distribution,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    PowerLaw,
    Triangular,
    Uniform,
    Weibull,
)
from sim.model.errors import RamsimError, ScenarioError, SimulationError
from sim.model.jobs import Crew, Job, KeepAddedAge, KeepAge, Store, Test
from sim.model.scenario import Scenario
from sim.model.studies import Limits, Optimize, Stress, Vary
from sim.model.tasks import CommonCause, Task

__all__ = [
    "Scenario", "Component", "Mode", "Condition", "Start", "Costs", "Demand",
    "Job", "Test", "Task", "KeepAge", "KeepAddedAge", "Crew", "Store", "CommonCause",
    "Block", "Series", "Parallel", "KOfN", "Standby", "LoadSharing", "Network",
    "Distribution", "AdditiveWeibull", "Empirical", "Exponential", "Fixed", "Gamma", "Gompertz", "Lognormal", "Normal",
    "PowerLaw", "Triangular", "Uniform", "Weibull",
    "Optimize", "Vary", "Stress", "Limits",
    "RamsimError", "ScenarioError", "SimulationError",
]  # fmt: skip
