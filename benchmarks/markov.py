"""How long the Markov chain of `ramsim exact` takes on chains of over 100,000 states."""

import time
from typing import Any

import sim
from analysis.exact.markov import solve_chain
from analysis.exact.markov.chain import generate_chain


def machines(count: int, need: int, crews: dict[str, Any]) -> sim.Scenario:
    """Each machine has its own rates, so that none are lumped."""
    components = {
        f"m{i}": {
            "life": {"exponential": {"mean": 1000 + 100 * i}},
            "repair": {"time": {"exponential": {"mean": 10 + i}}, **({"crew": "shop"} if crews else {})},
        }
        for i in range(count)
    }
    system = {"k_of_n": {"k": need, "of": list(components)}}
    return sim.load({"format": 1, "horizon": "10 y", "components": components, "system": system, "crews": crews})


def main() -> None:
    for name, scenario in {
        "14 of 17 machines, repaired at once": machines(17, 14, {}),
        "6 of 8 machines, queueing for one crew": machines(8, 6, {"shop": {"size": 1}}),
    }.items():
        chain = generate_chain(scenario.plant)
        start = time.process_time()
        answer = solve_chain(scenario.plant)["unavailability"]
        print(
            f"{time.process_time() - start:5.1f} s of CPU to generate and solve  {name}: {len(chain.up):,} states, "
            f"{chain.rates.nnz:,} transitions, unavailability {answer.mean:.9g} ± {answer.error_bound:.1g}"
        )


if __name__ == "__main__":
    main()
