"""Events per second on one core: ramsim's engines, RePyability, plain SimPy, and only drawing A's random numbers.

The tools take turns, so that a change in the machine's load falls on all alike, and ratios are taken within a round.
Each is timed from the call to the finished estimate, after one call that is not timed.
"""

import argparse
import math
import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np

import sim
from benchmarks import models, peer, plain_simpy

Answer = tuple[float, float] | None  # the unavailability and its standard error
Tool = Callable[[int, int], Answer]  # given the histories and a seed

SECONDS_EACH = 0.7
LEAST_HISTORIES = 20
LEAST_CONTROLLED = 128  # a shorter run has no control variates
OURS = "compiled"


def ramsim(scenario: sim.Scenario, engine: str, controls: bool, histories: int, seed: int) -> Answer:
    options = {"engine": engine, "workers": 1, "control_variates": controls}
    found = sim.simulate(scenario, replications=histories, seed=seed, **options).metrics["unavailability"]
    return found.mean, found.std_error


def plain(model: str, events: float, histories: int, seed: int) -> Answer:
    rng = random.Random(seed)
    down, counted = zip(*(plain_simpy.simulate_history(model, rng) for _ in range(histories)), strict=True)
    if abs(statistics.fmean(counted) - events) > 5 * statistics.stdev(counted) / math.sqrt(histories):
        sys.exit(f"{model}: plain SimPy counts {statistics.fmean(counted):.0f} events a history, ramsim {events:.0f}")
    return statistics.fmean(down), statistics.stdev(down) / math.sqrt(histories)


@numba.njit
def draw(rng, cycles):
    total = 0.0
    for _ in range(cycles):
        total += 1000 * rng.weibull(1.5) + rng.lognormal(2, 0.5)
    return total


def only_draws(events: float, histories: int, seed: int) -> Answer:
    draw(np.random.default_rng(seed), int(histories * events / 2))
    return None


def tools_for(model: str, scenario: sim.Scenario, events: float) -> dict[str, Tool]:
    tools = {
        OURS: partial(ramsim, scenario, "compiled", False),
        "compiled, control variates": partial(ramsim, scenario, "compiled", True),
        "simpy": partial(ramsim, scenario, "simpy", False),
    }
    if model != "gas_plant":
        tools["RePyability"] = partial(peer.simulate_plainly, model, peer.diagram(model))
    if model in ("A", "B"):
        tools["plain SimPy"] = partial(plain, model, events)
    if model == "A":
        tools["simpy, control variates"] = partial(ramsim, scenario, "simpy", True)
        tools["only the random numbers"] = partial(only_draws, events)
    return tools


def timed(tool: Tool, histories: int, seed: int) -> tuple[float, Answer]:
    start = time.perf_counter()
    answer = tool(histories, seed)
    return time.perf_counter() - start, answer


def histories_for(tool: Tool, least: int) -> int:
    histories = least
    tool(histories, 0)
    while (seconds := timed(tool, histories, 0)[0]) < SECONDS_EACH / 4:
        histories *= 4
    return max(int(histories * SECONDS_EACH / seconds), least)


def pooled(answers: list[Answer]) -> tuple[float, float]:
    means, errors = zip(*answers, strict=True)
    return statistics.fmean(means), math.hypot(*errors) / len(errors)


def require_agreement(model: str, answers: dict[str, list[Answer]]) -> None:
    expected, doubt = pooled(answers[OURS])
    for name, found in answers.items():
        if found[0] is not None:
            mean, error = pooled(found)
            if abs(mean - expected) > 4.5 * math.hypot(error, doubt):
                sys.exit(f"{model}: {name} gives {mean:.5g} ± {error:.2g}, the compiled engine {expected:.5g}")


def compare(model: str, rounds: int) -> None:
    scenario = models.scenario(model)
    events = sim.simulate(scenario, replications=2000, seed=0, engine="compiled").run.events / 2000
    tools = tools_for(model, scenario, events)
    histories = {
        name: histories_for(tool, LEAST_CONTROLLED if "control" in name else LEAST_HISTORIES)
        for name, tool in tools.items()
    }
    rates, answers = {name: [] for name in tools}, {name: [] for name in tools}
    for seed in range(1, rounds + 1):
        for name, tool in tools.items():
            seconds, answer = timed(tool, histories[name], seed)
            rates[name].append(histories[name] * events / seconds)
            answers[name].append(answer)
    require_agreement(model, answers)
    print(f"\n{model}: the tools agree on an unavailability of {pooled(answers[OURS])[0]:.3g}")
    print(f"{'':28}{'million events/s':>17}   the compiled engine is faster by")
    for name, own in rates.items():
        print(f"{name:28}{statistics.median(own) / 1e6:>17.3g}   {spread(rates[OURS], own) if name != OURS else ''}")
    for name in rates:
        if name.startswith("simpy") and "plain SimPy" in rates:
            print(f"plain SimPy against {name}: {spread(rates['plain SimPy'], rates[name])}")


def spread(numerators: list[float], denominators: list[float]) -> str:
    ratios = [top / bottom for top, bottom in zip(numerators, denominators, strict=True)]
    return f"{statistics.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["A", "B", "AK", "gas_plant"])
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    for model in options.models:
        compare(model, options.rounds)


if __name__ == "__main__":
    main()
