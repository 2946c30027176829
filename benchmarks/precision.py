"""Seconds to ±1% of the unavailability at 95%, on all cores: in a new process, and again within it."""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

# RePyability takes an absolute half-width, so it is told the answer beforehand.
UNAVAILABILITY = {"A": 8.44e-4, "B": 0.0135, "AK": 1.66e-3}
SETTINGS = ["ramsim, plain", "ramsim, control variates", "ramsim, exact", "RePyability, plain", "RePyability, defaults"]


def solver(model: str, setting: str) -> Callable[[int], float] | None:
    """Imports and builds what the setting needs. None where it does not apply."""
    tool, method = setting.split(", ")
    if tool == "RePyability":
        from benchmarks import peer

        half_width = UNAVAILABILITY[model] / 100
        return lambda seed: peer.to_precision(peer.diagram(model), half_width, seed, plain=method == "plain")
    import sim
    from benchmarks import models

    scenario = models.scenario(model)
    if method == "exact":
        from analysis.exact.study import solve_for

        return (
            None if model == "AK" else lambda _: solve_for(scenario, ["unavailability"]).metrics["unavailability"].mean
        )
    options = {"precision": 0.01, "engine": "compiled", "control_variates": method != "plain"}
    return lambda seed: sim.simulate(scenario, seed=seed, **options).metrics["unavailability"].mean


def child(model: str, setting: str, seed: int) -> None:
    solve = solver(model, setting)
    if solve is None:
        print("null")
        return
    answer, first_done = solve(seed), time.time()
    if abs(answer / UNAVAILABILITY[model] - 1) > 0.04:
        sys.exit(f"{model}, {setting}: the answer {answer:.4g} is not that of the others")
    solve(seed)
    print(json.dumps([first_done, time.time() - first_done]))


def measure(model: str, setting: str, seed: int) -> tuple[float, float] | None:
    start = time.time()
    command = [sys.executable, "-m", "benchmarks.precision", model, "--child", setting, "--seed", str(seed)]
    times = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return times and (times[0] - start, times[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["A", "B"], help="AK takes RePyability minutes")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    parser.add_argument("--seed", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        child(options.models[0], options.child, options.seed)
        return
    for model in options.models:
        rounds = [{setting: measure(model, setting, seed) for setting in SETTINGS} for seed in range(options.rounds)]
        print(f"\n{model + ': seconds to ±1%':28}{'with start-up':>24}{'without':>28}")
        for setting in SETTINGS:
            if rounds[0][setting]:
                cold, warm = zip(*(each[setting] for each in rounds), strict=True)
                print(f"{setting:28}{spread(cold):>24}{spread(warm):>28}")


def spread(seconds: tuple[float, ...]) -> str:
    return f"{statistics.median(seconds):.2g} ({min(seconds):.2g} to {max(seconds):.2g})"


if __name__ == "__main__":
    main()
