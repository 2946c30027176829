"""Scenarios with known answers, on both engines.

A value passes within 4.5 of its own standard errors, and only if that error is as small as the run should make it.
The answers in `mixed/` come from a separate simulator, so their own standard error is allowed for. The rest are exact,
and the first line of each scenario says how they were derived.
"""

import csv
import math
from collections import defaultdict
from pathlib import Path

import pytest

import sim

HERE = Path(__file__).parent
LARGEST_SPREAD = 8  # no metric here has a standard deviation above 8 times its mean
# SimPy gets fewer histories where they are long; the engines' logs are compared elsewhere, event by event.
SIMPY_EVENTS = 6_000
LEAST_SIMPY_HISTORIES = 30
COMPILED_EVENTS = 4_000_000
MOST_HISTORIES = 20_000


def known_answers():
    cases = defaultdict(dict)
    for folder in (HERE, HERE / "mixed"):
        for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
            if row["group"] != "rare":  # plain simulation never sees these fail
                answer = float(row["value"]), float(row.get("std_error", 0))
                cases[folder / f"{row['case']}.yaml"][row["metric"]] = answer
    return cases


CASES = known_answers()


def histories_for(scenario, engine):
    pilot = sim.simulate(scenario, replications=50, seed=0, engine="compiled", workers=1)
    events_each = max(pilot.run.events / 50, 1)
    if engine == "compiled":
        return min(int(COMPILED_EVENTS / events_each), MOST_HISTORIES)
    return min(max(int(SIMPY_EVENTS / events_each), LEAST_SIMPY_HISTORIES), 1000)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case_gives_its_known_answer(path, engine):
    scenario = sim.load(path)
    histories = histories_for(scenario, engine)
    metrics = sim.simulate(scenario, replications=histories, seed=1, engine=engine, workers=1).metrics
    for name, (value, doubt) in CASES[path].items():
        mean, error = metrics[name].mean, metrics[name].std_error
        assert abs(mean - value) <= 4.5 * math.hypot(error, doubt) + 1e-6 * value, name
        assert not value or error <= LARGEST_SPREAD / math.sqrt(histories) * value, name
