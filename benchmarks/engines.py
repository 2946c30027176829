"""Events per second of both engines on one core, as ratios to a plain SimPy model of the same system.

The three take turns, so that a change in the machine's load falls on all of them alike.
"""

import argparse
import math
import random
import statistics
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import sim
from benchmarks import plain_simpy

SCENARIO = Path(__file__).parent.parent / "tests" / "cases" / "series_of_pairs.yaml"
HISTORIES = {"plain": 150, "simpy": 30, "compiled": 2000}


@dataclass(frozen=True)
class Timing:
    events_per_second: float
    answers: dict[str, tuple[float, float]]  # the mean and standard error of each quantity


def time_plain(seed: int) -> Timing:
    rng = random.Random(seed)
    start = time.perf_counter()
    histories = [plain_simpy.simulate_history(rng) for _ in range(HISTORIES["plain"])]
    seconds = time.perf_counter() - start
    unavailability, failures, events = zip(*histories, strict=True)
    answers = {
        name: (statistics.fmean(values), statistics.stdev(values) / math.sqrt(len(values)))
        for name, values in {"unavailability": unavailability, "failures": failures, "events": events}.items()
    }
    return Timing(sum(events) / seconds, answers)


def time_engine(engine: str, seed: int, plain: Timing) -> Timing:
    """Times the whole call, estimates included."""
    scenario, count = sim.load(SCENARIO), HISTORIES[engine]
    start = time.perf_counter()
    result = sim.simulate(scenario, replications=count, seed=seed, engine=engine, workers=1)
    seconds = time.perf_counter() - start
    answers = {
        name: (result.metrics[name].mean, result.metrics[name].std_error) for name in ("unavailability", "failures")
    }
    # A result has no spread for its events; it is that of the plain model if the two count the same thing.
    answers["events"] = result.run.events / count, plain.answers["events"][1] * math.sqrt(HISTORIES["plain"] / count)
    return Timing(result.run.events / seconds, answers)


def require_agreement(engine: str, timing: Timing, plain: Timing) -> None:
    for name, (expected, doubt) in plain.answers.items():
        mean, error = timing.answers[name]
        if abs(mean - expected) > 4.5 * math.hypot(error, doubt):
            sys.exit(f"{name}: the {engine} engine gives {mean:.5g} ± {error:.2g}, the plain model {expected:.5g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    sim.simulate(sim.load(SCENARIO), replications=10, seed=0, engine="compiled")  # compiles or loads the engine

    rates: dict[str, list[float]] = {name: [] for name in HISTORIES}
    for seed in range(1, rounds + 1):
        plain = time_plain(seed)
        rates["plain"].append(plain.events_per_second)
        for engine in ("simpy", "compiled"):
            timing = time_engine(engine, seed, plain)
            require_agreement(engine, timing, plain)
            rates[engine].append(timing.events_per_second)

    print(f"{SCENARIO.stem}, one core, median of {rounds} rounds; the answers agree")
    print(f"{'':10}{'events/s':>12}{'ratio':>9}  range of the ratio")
    for name, own in rates.items():
        ratios = [rate / plain_rate for rate, plain_rate in zip(own, rates["plain"], strict=True)]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{name:10}{statistics.median(own):>12,.0f}{statistics.median(ratios):>9.2f}  {spread}")


if __name__ == "__main__":
    main()
