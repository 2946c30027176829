"""How often a default search by simulation finds the known optimum of two cases, and how long it takes.

python -m benchmarks.optimize [SEEDS]
"""

import sys
import time
from pathlib import Path

from scipy.integrate import quad
from scipy.stats import weibull_min

from ramsim import optimize

CASES = Path(__file__).parent.parent / "tests" / "cases"
LEAST_COST_RATE = 0.00346204


def cost_rate(age: float) -> float:
    """C(T) = (c_p·R(T) + c_f·F(T)) / ∫₀ᵀ R."""
    life = weibull_min(2.5, scale=1000)
    return (life.sf(age) + 5 * life.cdf(age)) / quad(life.sf, 0, age)[0]


def age_is_right(parameters: dict[str, float]) -> bool:
    return cost_rate(parameters["replace_at"]) <= 1.005 * LEAST_COST_RATE


def spares_are_right(parameters: dict[str, float]) -> bool:
    return parameters == {"standby": 3, "shelf": 2}


def main(seeds: int = 20) -> bool:
    passed = True
    for case, is_right in (("search_spares", spares_are_right), ("search_age", age_is_right)):
        hits, slowest = 0, 0.0
        for seed in range(1, seeds + 1):
            began = time.process_time()
            best = dict(optimize(CASES / f"{case}.yaml", simulate=True, seed=seed).best.parameters)
            slowest = max(slowest, time.process_time() - began)
            hits += is_right(best)
            print(f"  seed {seed}: {best}", flush=True)
        print(f"{case}: right for {hits} seeds of {seeds}; the slowest took {slowest:.1f} s of CPU", flush=True)
        passed &= hits >= 0.95 * seeds and slowest < 30
    return passed


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
