"""The paper on cold standby units or spares on the shelf."""

import scenarios
import sim
from analysis.exact.published import spares
from analysis.papers import tables
from analysis.papers.checks import Check, Checks

TAKEOVER = {"standby_time": 0.01, "shelf_time": 0.1}


def scenario(table: tables.Row) -> sim.Scenario:
    """The design that one of the paper's tables prints as the best."""
    values = {name: float(table[name]) for name in ("price", "loss", "rate", "holding")}
    design = {name: float(table[f"printed_{name}"]) for name in ("standby", "shelf")}
    return sim.load(scenarios.path("spares"), **values, **design)


def checks() -> Checks:
    return {f"spares.downtime.{table['table']}": _check(table) for table in tables.printed("spares-tables")}


def _check(table: tables.Row) -> Check:
    standby, shelf, rate = (float(table[name]) for name in ("printed_standby", "printed_shelf", "rate"))
    return Check(scenario(table), "unavailability", float(spares.published_downtime(standby, shelf, rate, **TAKEOVER)))
