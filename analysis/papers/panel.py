"""Asadzadeh and others (2023): a control limit under load sharing."""

from numpy.typing import ArrayLike

import scenarios
import sim
from analysis.exact.published import panel
from analysis.exact.published.arrays import Floats, floats
from analysis.papers.checks import Check, Checks

SHAPE, SCALE = 1.5, 1000.0
LOAD, EXPONENT = 4.0, 1.5
WEIGHTS = (0.1, 0.2)  # each circuit's γ
INTERVAL = 100.0
WORST_STATE = 2
PERIODS = 2  # of the case study
LIMIT, BASE_LIMIT = 0.2144, 0.1376  # as printed, with load sharing and without


def reliability(time: ArrayLike, exponent: float = EXPONENT) -> Floats:
    cumulative = panel.cumulative_hazard(time, SHAPE, SCALE)
    return panel.reliability(cumulative, units=len(WEIGHTS), load=LOAD, exponent=exponent)


def worn_reliability(time: ArrayLike) -> Floats:
    """The paper's formula with both circuits in the worst state."""
    return panel.published_worn_reliability(reliability(time), floats(WEIGHTS) * WORST_STATE)


def scenario(time: float, exponent: float = EXPONENT) -> sim.Scenario:
    return sim.load(scenarios.path("panel"), interval=time, exponent=exponent)


def worn_scenario(time: float) -> sim.Scenario:
    """Both circuits in the worst state, which they never leave, with no repair or replacement."""
    example = sim.load(scenarios.path("panel_policy")).to_dict()
    components = {
        name: {"life": circuit["life"], "condition": circuit["condition"] | {"initial": WORST_STATE}}
        for name, circuit in example["components"].items()
    }
    kept = {key: example[key] for key in ("format", "name", "system")}
    return sim.load(kept | {"horizon": time, "parameters": {"interval": INTERVAL}, "components": components})


def cost_scenario(limit: float, periods: int = PERIODS) -> sim.Scenario:
    return sim.load(sim.load(scenarios.path("panel_policy"), limit=limit).to_dict() | {"horizon": periods * INTERVAL})


def base_cost_scenario(limit: float, periods: int = PERIODS) -> sim.Scenario:
    """The paper's base model: no load is shared, and each circuit always steps by the first matrix."""
    data = cost_scenario(limit, periods).to_dict()
    for circuit in data["components"].values():
        del circuit["condition"]["depends_on"]
        circuit["condition"]["transitions"] = circuit["condition"]["transitions"][0]
    return sim.load(data | {"system": {"parallel": list(data["components"])}})


def checks() -> Checks:
    base = float(panel.published_base_reliability(INTERVAL, SHAPE, SCALE))
    return {
        "panel.reliability": Check(scenario(INTERVAL), "reliability", float(reliability(INTERVAL))),
        "panel.base_reliability": Check(scenario(INTERVAL, exponent=0), "reliability", base),
        "panel.worn_reliability": Check(worn_scenario(INTERVAL), "reliability", float(worn_reliability(INTERVAL))),
        "panel.cost": Check(cost_scenario(LIMIT), "cost"),
        "panel.base_cost": Check(base_cost_scenario(BASE_LIMIT), "cost"),
    }
