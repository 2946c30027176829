"""The paper on where each part goes and how often to maintain."""

import numpy as np
from numpy.typing import ArrayLike

import scenarios
import sim
from analysis.exact.published import placement
from analysis.exact.published.arrays import Floats, floats
from analysis.papers import tables
from analysis.papers.checks import Check, Checks

LIFE = (0.1, 2.0, 0.01, 0.5)  # a, b, c, d of every part in every slot
LIFE_SPAN = 2.0
PRINTED_PLACES = (("1", "2", "1"), ("2", "1", "1"), ("3", "2", "2"))  # part, subsystem, slot
PRINTED_PERIODS = {"short": 0.232, "medium": 0.290, "long": 0.813}
COSTED_PERIOD = 0.2321  # the printed 0.232 is rounded: the optimum lies just above the jump at 0.23208

Places = tuple[tuple[str, str, str], ...]


def reliability(period: ArrayLike) -> Floats:
    hazards = placement.cumulative_hazard(floats(period)[..., None], *LIFE) * np.ones(len(PRINTED_PLACES))
    return placement.reliability(hazards, [subsystem for _, subsystem, _ in PRINTED_PLACES])


def cost(period: ArrayLike, places: Places = PRINTED_PLACES) -> Floats:
    """The paper's formula, charging the rows of its table of costs that `places` names."""
    rows = [row for row in tables.inputs("placement-costs") if (row["part"], row["subsystem"], row["slot"]) in places]
    prices = {name: tables.column(rows, f"{name}_cost") for name in ("install", "pm", "repair")}
    t = floats(period)[..., None]
    return floats(placement.part_cost(t, _span(t), placement.cumulative_hazard(t, *LIFE), **prices).sum(axis=-1))


def cost_scenario(period: float) -> sim.Scenario:
    return sim.load(scenarios.path("placement"), period=period, span=float(_span(period)))


def reliability_scenario(period: float) -> sim.Scenario:
    """One period, in which no repair ends."""
    return sim.load(scenarios.path("placement"), period=period, span=period, repair_time=2 * period)


def checks() -> Checks:
    found: Checks = {
        f"placement.reliability.{name}": Check(reliability_scenario(period), "reliability", float(reliability(period)))
        for name, period in PRINTED_PERIODS.items()
    }
    costed = Check(cost_scenario(COSTED_PERIOD), "cost", float(cost(COSTED_PERIOD)))
    return found | {"placement.cost.formula": costed, "placement.cost.printed": costed}


def _span(period: ArrayLike) -> Floats:
    return placement.costed_span(period, placement.bathtub_bottom(*LIFE), LIFE_SPAN)
