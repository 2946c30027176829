"""Control variates have mean zero, narrow the interval, and leave its coverage as stated."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import sim
from sim.engines.compiled import CompiledEngine
from sim.engines.histories import SystemTotal
from tests.engines.strategies import scenarios
from tests.engines.test_generated import QUICK

CASES = Path(__file__).parent.parent / "cases"
CONTROLS = [SystemTotal.OVERLAP_CONTROL, SystemTotal.FAILURE_CONTROL]


def weibull_pair():
    """In the steady state each unit is down for its mean repair's share of a cycle, whatever the other does."""
    unit = {
        "count": 2,
        "life": {"weibull": {"shape": 1.5, "scale": 100}},
        "repair": {"time": {"lognormal": {"mean": 5, "sd": 2}}},
    }
    scenario = {"horizon": 4000, "warm_up": 1000, "components": {"a": unit}, "system": {"parallel": ["a"]}}
    return sim.load(scenario), (5 / (5 + 100 * math.gamma(1 + 1 / 1.5))) ** 2


KNOWN = {
    "pair": weibull_pair(),
    "crew": (sim.load(CASES / "k_of_n_with_crew.yaml"), 0.012824723),
    "single": (sim.load(CASES / "single_unit.yaml"), 0.0867768595),
    "standby": (sim.load(CASES / "warm_standby.yaml"), 0.0761900589),
}


def test_controls_have_mean_zero_on_generated_scenarios():
    scores = [[], []]

    @settings(QUICK, max_examples=250)
    @given(scenarios())
    def check(scenario):
        seed = len(scores[0]) + len(scores[1])
        rows = CompiledEngine(sim.load(scenario).plant).run(seed, 0, 1500, controls=True).rows
        for found, control in zip(scores, rows[:, CONTROLS].T, strict=True):
            if control.std() > 1e-9 and abs(stats.skew(control)) < 4:
                found.append(control.mean() / stats.sem(control))

    check()
    for found in scores:
        assert len(found) >= 20
        assert np.abs(found).max() < 4.5
        assert abs(np.mean(found)) < 4.5 / math.sqrt(len(found))


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("effort", [{"replications": 600}, {"precision": 0.04}], ids=["replications", "precision"])
def test_controlled_intervals_cover(name, effort):
    (scenario, truth), runs = KNOWN[name], 150
    results = [sim.simulate(scenario, seed=seed, engine="compiled", workers=1, **effort) for seed in range(runs)]
    assert sum(result.run.control_variates for result in results) > 0.8 * runs
    covered = sum(each.low <= truth <= each.high for each in (result.metrics["unavailability"] for result in results))
    assert covered >= stats.binom.ppf(0.001, runs, 0.95)


@pytest.mark.parametrize("name", ["pair", "crew"])
def test_they_more_than_halve_the_histories_needed(name):
    controlled, plain = (
        sim.simulate(KNOWN[name][0], replications=5000, seed=1, engine="compiled", control_variates=on)
        for on in (True, False)
    )
    assert controlled.metrics["unavailability"].std_error ** 2 < 0.5 * plain.metrics["unavailability"].std_error ** 2
    assert controlled.metrics["failures"] == plain.metrics["failures"]
    assert not plain.run.control_variates


def test_both_engines_give_the_same_controlled_estimate():
    one, other = (
        sim.simulate(KNOWN["standby"][0], replications=400, seed=1, engine=name, workers=1)
        for name in ("simpy", "compiled")
    )
    assert one.run.control_variates
    assert one.metrics["availability"].low == pytest.approx(other.metrics["availability"].low, rel=1e-9)


def test_a_run_without_them_is_rerun_without_them(ramsim):
    first = ramsim(
        "run", CASES / "single_unit.yaml", "-n", 2000, "--no-control-variates", "--json", "--out", "saved"
    ).json()
    assert not first["run"]["control_variates"]
    assert ramsim("run", "saved/result.json", "--json").json()["metrics"] == first["metrics"]
