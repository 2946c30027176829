"""From a problem's table to what the search works on, and from a design back to rows and a scenario."""

import math
import re
from typing import Any

import numpy as np

import sim
from analysis.exact.published import allocation
from analysis.exact.published.arrays import Floats, floats
from analysis.plan.redundancy.grades import fixed_grade, rate_grades, strength_of
from analysis.plan.redundancy.mixes import Subsystem, UnitType
from analysis.plan.redundancy.problem import RedundancyProblem, TypeRow
from analysis.plan.redundancy.search import Design


class Catalogue:
    """The types of unit on offer, by subsystem."""

    def __init__(self, problem: RedundancyProblem) -> None:
        self.problem = problem
        self.time = problem.time or 1.0
        self.rows: dict[UnitType, TypeRow] = {}
        offers: dict[str, list[UnitType]] = {}
        for row in problem.types:
            kind = self._unit_type(row, problem.subsystems.get(row.subsystem, problem.units).max)
            self.rows[kind] = row
            offers.setdefault(row.subsystem, []).append(kind)
        self.subsystems = [
            Subsystem(name, types, units.min, units.max, problem.mix)
            for name, types in offers.items()
            for units in [problem.subsystems.get(name, problem.units)]
        ]

    def _unit_type(self, row: TypeRow, most: int) -> UnitType:
        n = np.arange(most + 1.0)

        def price(failure: Floats, repair: Floats) -> Floats:
            terms = ((row.alpha, failure, -(row.beta or 0)), (row.a, failure, row.p), (row.b, repair, row.q))
            return floats(sum((k * rate ** (power or 0) for k, rate, power in terms if k), np.zeros_like(failure)))

        def at_rates(failure: float, repair: float) -> tuple[float, float]:
            if row.reliability is not None:
                return float(grades.strength[0]), 0.0
            down = allocation.unit_unavailability(self.time, failure, repair)
            return float(strength_of(down)), float(price(floats(failure), floats(repair)))

        if row.reliability is not None:
            grades = fixed_grade(row.reliability)
        else:
            powers = row.beta or row.p or 0, row.q or 0
            grades = rate_grades(self.time, row.bounds("failure_rate"), row.bounds("repair_rate"), price, powers)
        factor = allocation.unrepaired_cost(n, 1, alpha=1, beta=0, scale=self.problem.connection_scale)
        columns = self.problem.limited_columns
        uses = floats([float(row.columns[row.heading(name) or name]) * self._growth(name, n) for name in columns])
        fixed_cost = (row.cost or 0) * self._growth("cost", n)
        return UnitType(grades, fixed_cost, factor if row.alpha else n, uses.reshape(-1, len(n)).T, at_rates)

    def _growth(self, column: str, n: Floats) -> Floats:
        match self.problem.growth.get(column):
            case "squared":
                return allocation.volume(n, 1)
            case "connected":
                return allocation.weight(n, 1, scale=self.problem.connection_scale)
        return n

    def design_rows(self, design: Design) -> list[dict[str, Any]]:
        rows = []
        for purchase in design.purchases:
            row = self.rows[purchase.type]
            chosen = [rate for rate in ("failure_rate", "repair_rate") if getattr(row, f"{rate}_min")]
            rates = {rate: getattr(purchase, rate) for rate in chosen}
            rows.append(
                {"subsystem": _label(row.subsystem), "type": _label(row.type), "count": purchase.count, **rates}
            )
        return rows

    def totals(self, design: Design) -> dict[str, float]:
        uses = np.sum([purchase.type.uses[purchase.count] for purchase in design.purchases], axis=0)
        return dict(zip(self.problem.limited_columns, uses.tolist(), strict=True))

    def scenario(self, design_rows: list[dict[str, Any]]) -> sim.Scenario:
        """A design's plant. Units start new and never wait for repair. A reliability becomes the rate that gives it."""
        kinds = {(_label(row.subsystem), _label(row.type)): kind for kind, row in self.rows.items()}
        components: dict[str, Any] = {}
        members: dict[str, list[str]] = {}
        for chosen in design_rows:
            row = self.rows[kind := kinds[chosen["subsystem"], chosen["type"]]]
            rates = (chosen.get(rate, row.bounds(rate)[0]) for rate in ("failure_rate", "repair_rate"))
            purchase = kind.purchase(chosen["count"], *rates)
            rate = purchase.failure_rate if row.reliability is None else -math.log(row.reliability) / self.time
            life = {"exponential": {"rate": rate}} if rate else 2 * self.time
            name = _fresh_name(f"type_{row.subsystem}_{row.type}", components)
            components[name] = {"count": purchase.count, "price": purchase.cost / purchase.count, "life": life}
            if purchase.repair_rate:
                components[name]["repair"] = {"time": {"exponential": {"rate": purchase.repair_rate}}}
            members.setdefault(row.subsystem, []).append(name)
        blocks: dict[str, Any] = {}
        for subsystem, names in members.items():
            blocks[_fresh_name(f"subsystem_{subsystem}", blocks)] = {"parallel": names}
        plant = {"components": components, "blocks": blocks, "system": {"series": list(blocks)}}
        return sim.load({**self.problem.scenario_header(), "horizon": self.time, **plant})


def _label(name: str) -> int | str:
    return int(name) if re.fullmatch(r"0|[1-9][0-9]{0,14}", name) else name


def _fresh_name(text: str, taken: dict[str, Any]) -> str:
    name = stem = re.sub(r"\W+", "_", text)[:100]
    copy = 1
    while name in taken:
        copy += 1
        name = f"{stem}_{copy}"
    return name
