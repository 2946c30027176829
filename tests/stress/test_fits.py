import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import sim
from analysis.fit import fit
from analysis.stress import stress
from analysis.stress.fitted_parameters import apply_fits
from analysis.stress.text import headline

LIVES = np.array([410, 760, 905, 1220, 1480, 2150])
QUICK = ("--draws", 64, "--effort", 0.005, "--seed", 1, "--json")
WEIBULL = {"weibull": {"shape": 2, "scale": 1000}}


def plant(life=WEIBULL, repair=None, **more):
    components = {"pump": {"life": life, "repair": {"time": 50, **(repair or {})}}, "fan": {"life": WEIBULL}}
    return sim.load({"horizon": 50_000, "components": components, "system": {"parallel": ["pump", "fan"]}, **more})


def alone(life):
    return sim.load(
        {"horizon": 200_000, "components": {"pump": {"life": life, "repair": {"time": 50}}}, "system": "pump"}
    )


def fitted(times, **options):
    Path("lives.csv").write_text("time (h),failed\n" + "".join(f"{t},1\n" for t in times))
    return fit("lives.csv", **options)


def tied(scenario, fits):
    warnings = []
    scenarios, doubts = apply_fits({"": scenario}, fits, warnings)
    return scenarios[""], doubts, " ".join(warnings)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_six_failures_give_the_exact_interval_of_availability():
    """Twice the total of n exponential lives, over their mean, is χ² with 2n degrees of freedom."""
    records = fitted(LIVES, distribution="exponential")
    result = stress(alone({"exponential": {"mean": 1}}), fits=records, draws=512, effort=0.1, seed=1)
    percentiles = result.policies[0].spread["availability"].percentiles
    for name, share in {"p5": 0.95, "p95": 0.05}.items():
        mean = 2 * LIVES.sum() / stats.chi2.ppf(share, 12)
        assert 1 - percentiles[name].mean == pytest.approx(50 / (mean + 50), rel=0.06)


def test_the_spread_covers_the_true_availability_at_its_rate():
    """With a fixed repair time, availability rises with the mean life, so the draws' mean lives decide."""
    random, below = np.random.default_rng(1), []
    uniforms = stats.qmc.Sobol(2, seed=1).random(128)
    for _ in range(60):
        _, (doubt,), _ = tied(alone(WEIBULL), fitted(1000 * random.weibull(2, 6), distribution="weibull"))
        shape, scale = doubt.values(uniforms).T
        below.append(np.mean(scale * special.gamma(1 + 1 / shape) < 1000 * math.gamma(1.5)))
    assert stats.binomtest(sum(0.05 < each < 0.95 for each in map(float, below)), 60, 0.9).pvalue > 0.01
    assert stats.kstest(below, "uniform").pvalue > 0.01  # and so at every other rate


def test_few_draws_still_show_the_ends_in_order():
    result = stress(alone(WEIBULL), fits=fitted(20 * LIVES, distribution="weibull"), draws=64, effort=0.005, seed=1)
    low, high = map(float, re.findall(r"\d\.\d+", headline(result)))
    assert low < high < 1


def test_draws_keep_their_correlation_and_follow_the_scenarios_unit():
    records = fitted(LIVES, distribution="power_law")
    scenario, (doubt,), _ = tied(plant(time_unit="d"), {"pump": records})
    rate, shape = doubt.values(np.random.default_rng(1).random((300, 2))).T
    assert np.corrcoef(np.log(rate), shape)[0, 1] < -0.95
    hours = records.fits[0].parameters
    assert scenario.parameters["pump_rate"] == pytest.approx(hours["rate"] * 24 ** hours["shape"], rel=1e-5)
    assert np.median(rate ** (-1 / shape)) == pytest.approx(hours["rate"] ** (-1 / hours["shape"]) / 24, rel=0.1)


def test_the_scenarios_own_model_and_parameters_are_used():
    records = fitted([900, 950, 1000, 1040, 1100, 1130])
    scenario, (doubt,), warned = tied(
        plant({"exponential": {"mean": "$mtbf"}}, parameters={"mtbf": 5}), {"pump": records}
    )
    assert doubt.parameters == ("mtbf",)
    assert scenario.parameters["mtbf"] == pytest.approx(1020)
    assert "fits the records better" in warned
    assert "states other values" in warned


def test_groups_find_their_components_and_repairs_their_job():
    rows = [f"{kind},A,{t},1\n" for kind in ("Pump", "valve") for t in (300, 520, 640, 800, 870, 990, 1040)]
    Path("log.csv").write_text("kind,unit,time (h),failed\n" + "".join(rows))
    records = fit("log.csv", by="kind", distribution="kijima_1")
    scenario, (doubt,), warned = tied(plant(), records)
    assert doubt.parameters == ("pump_shape", "pump_scale", "pump_keep_added_age")
    assert scenario.to_dict()["components"]["pump"]["repair"]["restores"] == {"keep_added_age": "$pump_keep_added_age"}
    assert "valve" in warned


def test_readings_bring_their_condition():
    lives = {"A": ([0, 0, 1], 75), "B": ([0, 1, 1], 82), "C": ([0, 0, 0], 70)}
    rows = [f"{unit},{30 * at},{state},0\n" for unit, (states, _) in lives.items() for at, state in enumerate(states)]
    rows += [f"{unit},{end},,1\n" for unit, (_, end) in lives.items()]
    Path("readings.csv").write_text("unit,time (d),condition,failed\n" + "".join(rows))
    scenario, (doubt,), _ = tied(plant(), {"pump": fit("readings.csv", distribution="exponential")})
    assert doubt.parameters == ("pump_mean", "pump_weight")
    assert scenario.parameters["pump_mean"] == pytest.approx(160 * 24)  # one failure in 160 days of state 0
    assert scenario.parameters["pump_weight"] == pytest.approx(math.log(2 / 67 * 160), rel=1e-5)
    condition = scenario.components["pump"].condition
    assert (condition.every, condition.transitions) == (720, ((0.6, 0.4), (0, 1)))


def test_a_saved_result_needs_no_other_file(ramsim):
    Path("plant.json").write_text(json.dumps(plant().to_dict()))
    path = fitted(LIVES, distribution="weibull").save("fit")
    first = ramsim("stress", "plant.json", "--fit", f"pump={path}", "--out", "out", "--report", "a.html", *QUICK).json()
    path.unlink()
    again = ramsim("stress", "out/result.json", "--fit", "out/result.json", *QUICK).json()
    assert again["policies"][0]["spread"] == first["policies"][0]["spread"]
    assert "--fit draws.json" in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("fit/fit.json", "say which of pump, fan"),
        ("pmp=fit/fit.json", "did you mean"),
        ("pump=lives.csv", "not valid JSON"),
        ("pump=plant.json", "holds no draws"),
        ("pump=missing.json", "No such file"),
        ("pump:north=fit", "groups"),
    ],
)
def test_a_fit_that_cannot_be_tied_is_refused(ramsim, option, message):
    Path("plant.json").write_text(json.dumps(plant().to_dict()))
    fitted(LIVES, distribution="exponential").save("fit")
    outcome = ramsim("stress", "plant.json", "--fit", option)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())
