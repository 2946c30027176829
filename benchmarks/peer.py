"""The benchmark models in RePyability, which the extra `bench` installs."""

import math

import surpyval
from repyability import RepairableRBD

HORIZON = 87_600
PLAIN = {"control_variate": False, "conditional": False}


def diagram(model: str) -> RepairableRBD:
    if model == "B":
        pump = {
            "reliability": surpyval.Exponential.from_params([1 / 1000]),
            "repairability": surpyval.Exponential.from_params([1 / 50]),
        }
        edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
        return RepairableRBD(edges, dict.fromkeys("abc", pump), k={"out": 2}, repair_crews=1)
    unit = {
        "reliability": surpyval.Weibull.from_params([1000, 1.5]),
        "repairability": surpyval.LogNormal.from_params([2, 0.5]),
    }
    if model == "AK":
        unit["repair"] = {"model": "kijima2", "q": 0.5}
    stages = [["in"], *([f"a{pair}", f"b{pair}"] for pair in range(10)), ["out"]]
    edges = [(tail, head) for tails, heads in zip(stages, stages[1:], strict=False) for tail in tails for head in heads]
    return RepairableRBD(edges, {name: unit for stage in stages[1:-1] for name in stage})


def simulate_plainly(model: str, system: RepairableRBD, histories: int, seed: int) -> tuple[float, float]:
    """The unavailability and its standard error. Its numba engine has no imperfect repair."""
    engine = "python" if model == "AK" else "numba"
    result = system.availability(HORIZON, mc_samples=histories, seed=seed, engine=engine, curve_points=200, **PLAIN)
    down = 1 - result.uptimes / HORIZON
    return float(down.mean()), float(down.std(ddof=1)) / math.sqrt(histories)


def to_precision(system: RepairableRBD, half_width: float, seed: int, *, plain: bool) -> float:
    """With its defaults it answers exactly where it can."""
    options = {"engine": "auto", "n_jobs": -1, "curve_points": 200, **(PLAIN if plain else {})}
    result = system.availability(HORIZON, mc_samples=250, max_samples=10**6, tolerance=half_width, seed=seed, **options)
    return 1 - float(result.mean_availability)
