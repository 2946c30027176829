"""ramsim: Monte Carlo simulation of reliability, availability and maintenance.

    import ramsim

    result = ramsim.simulate("pump_station", replications=10_000, seed=1)
    result.metrics["availability"].low

Describe a system: `load` reads a file or an example; `Scenario`, `Component`, `Weibull` and the rest build one in code.

Ask a question. Each function takes a path, the name of an example, or an object:

    simulate     availability, failures and cost, with intervals
    exact        the same without simulating, where a method applies
    compare      which of several designs or policies is better
    optimize     the best values of a scenario's parameters
    plan         a structured design problem, with a bound on the best answer
    stress       whether a design survives being wrong about its parameters
    importance   which unit to improve
    validate     whether a formula is right
    fit          lives, repairs and conditions from records

Every result has `to_dict`, `to_frame`, `plot`, `report` and `save`, and `load_result` reads it again.
"""

from typing import TYPE_CHECKING

from ramsim._packages import require_own_packages

if TYPE_CHECKING:
    from analysis.compare import Comparison, Difference, compare
    from analysis.exact import ExactResult, ExactValue, NoExactMethod
    from analysis.exact import solve as exact
    from analysis.fit import Fit, FitResult, fit
    from analysis.importance import FailedSet, Importance, importance
    from analysis.optimize import Candidate, OptimizeResult, SearchProgress, optimize
    from analysis.papers import validate_papers
    from analysis.plan import Infeasible, Plan, plan
    from analysis.report import plot, write_report
    from analysis.saved_results import load_result
    from analysis.stress import Doubt, StressResult, stress
    from analysis.validate import Finding, Validation, validate
    from sim import *  # noqa: F403
    from sim.io import json_schema, to_yaml
    from sim.results import StudyResult
else:
    require_own_packages()
    from analysis.lazy import lazy_exports

    __getattr__, __dir__ = lazy_exports(__name__)

# ruff: noqa: F405
__all__ = [
    "load", "simulate", "exact", "compare", "optimize", "plan", "stress", "importance", "validate", "validate_papers",
    "fit", "load_result", "plot", "write_report", "json_schema", "to_yaml", "__version__",
    # the model
    "Scenario", "Component", "Mode", "Condition", "Start", "Job", "Test", "Task", "KeepAge", "KeepAddedAge", "Crew",
    "Store", "CommonCause", "Costs", "Demand", "Optimize", "Vary", "Stress", "Limits", "Doubt", "Operator",
    "Block", "Series", "Parallel", "KOfN", "Standby", "LoadSharing", "Network",
    "Distribution", "AdditiveWeibull", "Empirical", "Exponential", "Fixed", "Gamma", "Gompertz", "Lognormal", "Normal",
    "PowerLaw", "Triangular", "Uniform", "Weibull",
    # results
    "StudyResult", "Result", "ExactResult", "Comparison", "OptimizeResult", "Plan", "StressResult", "Importance",
    "Validation", "FitResult", "Estimate", "ExactValue", "Difference", "Candidate", "FailedSet", "Finding", "Fit",
    "Notice", "Progress", "SearchProgress",
    # errors
    "RamsimError", "ScenarioError", "SimulationError", "NoExactMethod", "Infeasible",
]  # fmt: skip
