"""The comparison of Ahmadi and Zoulfaghari (2016) on `allocation`: NSGA-II and MOPSO, and our planner beside them.

Usage: python -m benchmarks.allocation [SEEDS]
"""

import sys
import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from analysis.exact.published import allocation as formulas
from analysis.papers import tables
from analysis.plan import plan

POPULATION, GENERATIONS, CROSSOVER, MUTATION = 100, 500, 0.9, 0.1  # the paper's
IDEAL, REFERENCE = np.array([-6.0, 300.0]), np.array([0.0, 2000.0])  # log10 of unavailability, and cost
TARGETS = (1e-3, 1e-4, 1e-5, 3e-6)
SUBSYSTEMS, TYPES, FEWEST, MOST = 10, 4, 2, 5


class Allocation(Problem):
    """Genes from 0 to 1: each subsystem's number of units, the type in each of its places, and the rates.

    Every genome has 2 to 5 units in each subsystem, so only weight and volume are constraints.
    """

    def __init__(self) -> None:
        rows = tables.inputs("allocation-types")
        self.table = {name: np.array([float(row[name] or 0) for row in rows]) for name in rows[0]}
        self.repaired = self.table["repair_rate_min"] > 0
        self.ends = np.cumsum([SUBSYSTEMS, SUBSYSTEMS * MOST, len(rows), self.repaired.sum()])
        super().__init__(n_var=int(self.ends[-1]), n_obj=2, n_ieq_constr=2, xl=0.0, xu=1.0)

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        t = self.table
        sizes, places, failures, repairs = np.split(np.clip(x, 0, 1 - 1e-12), self.ends[:-1], axis=1)
        filled = np.arange(MOST) < FEWEST + (sizes[..., None] * (MOST - FEWEST + 1)).astype(int)
        kinds = (places.reshape(-1, SUBSYSTEMS, MOST) * TYPES).astype(int)
        n = ((kinds[..., None] == np.arange(TYPES)) & filled[..., None]).sum(axis=2).reshape(len(x), -1)
        failure = t["failure_rate_min"] + failures * (t["failure_rate_max"] - t["failure_rate_min"])
        repair = np.zeros_like(failure)
        repair[:, self.repaired] = repairs
        repair = t["repair_rate_min"] + repair * (t["repair_rate_max"] - t["repair_rate_min"])
        down = formulas.unavailability(n, formulas.unit_unavailability(100, failure, repair), t["subsystem"])
        cost = formulas.unrepaired_cost(n, failure, alpha=t["alpha"], beta=t["beta"], scale=10)
        cost += formulas.repairable_cost(n, failure, repair, a=t["a"], p=t["p"], b=t["b"], q=t["q"])
        weight, volume = formulas.weight(n, t["weight"], scale=10), formulas.volume(n, t["volume"])
        out["F"] = scaled(down, cost.sum(axis=1))
        out["G"] = np.column_stack([weight.sum(axis=1) / 300 - 1, volume.sum(axis=1) / 380 - 1])


class Penalised(Allocation):
    """For MOPSO, whose archive ignores constraints: a design beyond the limits is worse than any within them."""

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        super()._evaluate(x, out)
        excess = np.maximum(out["G"], 0).sum(axis=1, keepdims=True)
        out["F"] = np.where(excess > 0, 10 + excess, out["F"])


def scaled(down: Any, cost: Any) -> Any:
    return (np.column_stack([np.log10(down), cost]) - IDEAL) / (REFERENCE - IDEAL)


def planner(seed: int) -> Any:
    front = plan("redundancy", "allocation", simulate=False).front
    return scaled([point.figures["unavailability"] for point in front], [point.cost for point in front])


def nsga2(seed: int) -> Any:
    algorithm = NSGA2(pop_size=POPULATION, crossover=SBX(prob=CROSSOVER), mutation=PM(prob=1, prob_var=MUTATION))
    return minimize(Allocation(), algorithm, ("n_gen", GENERATIONS), seed=seed).F


def mopso(seed: int) -> Any:
    algorithm = MOPSO_CD(pop_size=POPULATION, archive_size=POPULATION, seed=seed)
    return minimize(Penalised(), algorithm, ("n_gen", GENERATIONS), seed=seed).F


def main(seeds: int = 3) -> None:
    print("method, seed, CPU seconds, points, hypervolume, least cost at unavailability", *TARGETS)
    for method, runs in ((planner, 1), (nsga2, seeds), (mopso, seeds)):  # the planner draws no random numbers
        for seed in range(1, runs + 1):
            start = time.process_time()
            front = method(seed)
            seconds = time.process_time() - start
            front = np.empty((0, 2)) if front is None else front
            log_down, cost = (front * (REFERENCE - IDEAL) + IDEAL).T
            costs = [f"{cost[log_down <= np.log10(target)].min(initial=np.inf):8.2f}" for target in TARGETS]
            volume = HV(ref_point=np.ones(2))(front)
            print(f"{method.__name__:8} {seed} {seconds:6.1f} {len(front):4} {volume:.4f}", *costs, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
