"""How many times more histories independent runs need than `compare`, for the same standard error.

The independent runs are really made, with a seed for each policy. The need grows as the square of the error.
"""

import math

import sim
from analysis.compare import compare

HISTORIES = 20_000
AGE_REPLACEMENT = {
    "horizon": 20_000,
    "parameters": {"age": 500},
    "components": {"unit": {"life": {"weibull": {"shape": 2.5, "scale": 1000}}, "repair": {"time": 24, "cost": 1000}}},
    "system": "unit",
    "maintenance": [{"units": ["unit"], "at_age": "$age", "do": {"time": 4, "cost": 200}}],
}


def measure(label: str, scenario: sim.Scenario, parameter: str, values: tuple[float, float]) -> None:
    policies = {str(value): scenario.with_parameters(**{parameter: value}) for value in values}
    paired = compare(policies, metrics=["availability", "cost_rate"], replications=HISTORIES, seed=1)
    apart = [
        sim.simulate(policy, replications=HISTORIES, seed=seed, control_variates=False)
        for seed, policy in enumerate(policies.values(), 2)
    ]
    for difference in paired.differences:
        independent = math.hypot(*(run.metrics[difference.metric].std_error for run in apart))
        ratio = (independent / difference.estimate.std_error) ** 2
        print(f"{label}, {parameter} {values[0]} and {values[1]}, {difference.metric}: {ratio:.1f} times")


def main() -> None:
    station, ageing = sim.load("pump_station"), sim.Scenario(**AGE_REPLACEMENT)
    measure("age replacement", ageing, "age", (500, 510))
    measure("age replacement", ageing, "age", (500, 550))
    measure("pump_station", station, "kits", (2, 3))
    measure("pump_station", station, "fitters", (1, 2))
    measure("pump_station", station, "overhaul_age", (4000, 4200))


if __name__ == "__main__":
    main()
