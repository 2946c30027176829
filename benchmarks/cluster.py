"""What a local cluster costs against threads on the same cores, and what checkpoints cost. Start-up is left out.

python -m benchmarks.cluster [ROUNDS]
"""

import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sim
from analysis.optimize import optimize

SEARCH = Path(__file__).parent.parent / "tests" / "cases" / "search_age.yaml"


def run(**options: Any) -> tuple[float, object]:
    result = sim.simulate("pump_station", replications=300_000, seed=1, engine="compiled", **options)
    return result.run.seconds, result.metrics


def search(**options: Any) -> tuple[float, object]:
    result = optimize(SEARCH, simulate=True, seed=1, **options)
    return result.run.seconds, result.to_dict()["best"]


def report(name: str, job: Callable[..., tuple[float, object]], rounds: int, **options: Any) -> None:
    ratios = []
    for _ in range(rounds):
        (plain, expected), (seconds, found) = job(), job(**options)
        if found != expected:
            raise SystemExit(f"{name}: the results differ")
        ratios.append(seconds / plain)
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"{name}: {statistics.median(ratios):.2f} ({spread}) times the plain {plain:.1f} s", flush=True)


def main(rounds: int = 3) -> None:
    report("optimize --cluster local", search, rounds, cluster="local")
    report("run --cluster local", run, rounds, cluster="local")
    with tempfile.TemporaryDirectory() as folder:
        report("run --out", run, rounds, out=folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
