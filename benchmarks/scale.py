"""How the compiled engine scales: with units, with threads and with replications."""

import argparse
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sim
from benchmarks import models
from benchmarks.engines import spread
from sim.io import to_yaml


def rate(scenario: sim.Scenario, histories: int, workers: int, seed: int) -> float:
    options = {"engine": "compiled", "workers": workers, "control_variates": False}
    run = sim.simulate(scenario, replications=histories, seed=seed, **options).run
    return run.events / run.seconds


def many_units(rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.yaml")
        path.write_text(to_yaml(sim.load(models.series_of_pairs(10_000)).to_dict()), encoding="utf-8")
        start = time.perf_counter()
        large = sim.load(path)
    loaded = time.perf_counter()
    run = sim.simulate(large, replications=2, seed=0, engine="compiled", workers=1).run
    overhead = time.perf_counter() - loaded - run.seconds
    print(f"20,000 units: {loaded - start:.1f} s to load; {overhead:.1f} s to build the engine and make the estimates")
    small = models.scenario("A")
    many, few = zip(*((rate(large, 4, 1, seed), rate(small, 4000, 1, seed)) for seed in range(rounds)), strict=True)
    print(f"20,000 units against 20: {spread(many, few)} of the events a second ({statistics.median(many):.3g})")


def two_threads(rounds: int) -> None:
    for model, histories in (("A", 8192), ("gas_plant", 4096)):
        scenario = models.scenario(model)
        two, one = zip(*([rate(scenario, histories, n, seed) for n in (2, 1)] for seed in range(rounds)), strict=True)
        print(f"two threads against one, {model}: {spread(two, one)}")


def many_histories(count: int) -> None:
    command = [sys.executable, "-m", "analysis.cli", "run", str(models.CASES / "single_unit.yaml"), "-n", str(count)]
    start = time.perf_counter()
    subprocess.run([*command, "--engine", "compiled"], check=True, stdout=subprocess.DEVNULL)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"{count:,} short histories: {time.perf_counter() - start:.0f} s, at most {peak:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--histories", type=int, default=10**8)
    options = parser.parse_args()
    many_histories(options.histories)  # first, since a child's peak memory begins at this process's
    two_threads(options.rounds)
    many_units(options.rounds)


if __name__ == "__main__":
    main()
