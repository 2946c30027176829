"""The records are generated here by thinning, with the format's rules for age, and share no code with the fits."""

import math

import numpy as np
import pytest
from scipy import stats

from analysis.fit.condition_models import ObservedLife, Readings, fit_readings
from analysis.fit.fleets import MODELS, expected_failures, fit_fleet, observed_mean_failures
from analysis.fit.likelihood import allowed_drop
from analysis.fit.model import Fit, Request
from analysis.fit.repair_models import Fleet, Machine

TRUTH = {
    "exponential": {"mean": 100},
    "power_law": {"rate": 1e-4, "shape": 2},
    "weibull": {"shape": 2.5, "scale": 100},
    "kijima_1": {"shape": 2.5, "scale": 100, "keep_added_age": 0.3},
    "kijima_2": {"shape": 2.5, "scale": 100, "keep_age": 0.5},
}
MATRIX = [[0.8, 0.15, 0.05], [0, 0.7, 0.3], [0, 0, 1]]


def machine(random, model, end):
    shape = TRUTH[model].get("shape", 1)

    def hazard(age):
        return shape / 100 * (age / 100) ** (shape - 1)

    time, age, base, failures = 0.0, 0.0, 0.0, []
    while time < end:
        most = hazard(age + 20)
        step = random.exponential(1 / most)
        time, age = time + min(step, 20), age + min(step, 20)
        if step < 20 and time < end and random.random() * most < hazard(age):
            failures.append(time)
            age = base = {"weibull": 0, "kijima_1": base + 0.3 * (age - base), "kijima_2": 0.5 * age}.get(model, age)
    return Machine(np.array(failures), end)


def fleet(random, model, machines):
    return Fleet([machine(random, model, random.uniform(250, 450)) for _ in range(machines)])


def covers(fit, name, value):
    low, high = fit.intervals[name]
    return (low is None or low <= value) and (high is None or value <= high)


def assert_rate(hits, rate):
    assert stats.binomtest(int(sum(hits)), len(hits), rate).pvalue > 0.002, f"{sum(hits)} of {len(hits)}"


@pytest.mark.parametrize("model", TRUTH)
def test_the_true_model_is_recovered(model):
    found = fit_fleet(fleet(np.random.default_rng(1), model, 200), Request(confidence=0.999), "h")
    fit = next(each for each in found.fits if each.distribution == model)
    assert fit.aicc - found.fits[0].aicc < 3
    for name, value in TRUTH[model].items():
        assert covers(fit, name, value)
        assert name == "rate" or fit.parameters[name] == pytest.approx(value, rel=0.1, abs=0.1)


@pytest.mark.parametrize("model", TRUTH)
def test_intervals_cover_at_their_rate(model):
    """An interval holds a value if the profile there is within the allowed drop, which is quicker to ask."""
    random, hits = np.random.default_rng(2), []
    for _ in range(120):
        records = fleet(random, model, 12)
        peak = MODELS[model].peak(records)
        true = np.array([axis.position(TRUTH[model][axis.name]) for axis in peak.likelihood.axes])
        floor = peak.height - allowed_drop(0.8, records.failures, len(true))
        hits.append([peak.likelihood.profile(at, value, true)[0] > floor for at, value in enumerate(true)])
        if len(hits) <= 3:
            fit = fit_fleet(records, Request(distribution=model, confidence=0.8), "h").fits[0]
            assert hits[-1] == [covers(fit, *each) for each in TRUTH[model].items()]
    for column in zip(*hits, strict=True):
        assert_rate(column, 0.8)


def test_the_power_law_is_crows_closed_form():
    times = np.array([12.0, 40, 40, 77, 90, 95])
    fit = fit_fleet(Fleet([Machine(times, 100)]), Request(distribution="power_law"), None).fits[0]
    shape = len(times) / np.log(100 / times).sum()
    assert fit.parameters == pytest.approx({"rate": len(times) / 100**shape, "shape": shape}, rel=1e-5)


@pytest.mark.parametrize("apart", [0, 1])
def test_ties_do_not_let_renewal_win(apart):
    machines = fleet(np.random.default_rng(3), "power_law", 15).machines
    machines[0] = Machine(np.sort([*machines[0].failures, *machines[0].failures[:3] * apart]), machines[0].end)
    found = fit_fleet(Fleet(machines), Request(), "h")
    fits = {fit.distribution: fit for fit in found.fits}
    assert len(fits) == 5
    assert fits["weibull"].log_likelihood < fits["power_law"].log_likelihood - 5
    assert fits["kijima_2"].log_likelihood >= fits["power_law"].log_likelihood - 1e-6
    assert any("same time" in note for note in found.notes)


@pytest.mark.parametrize("model", TRUTH)
def test_the_chart_of_a_model_follows_its_records(model):
    random = np.random.default_rng(4)
    machines = [machine(random, model, 300) for _ in range(400)]
    counts = [len(each.failures) for each in machines]
    fit = Fit(distribution=model, parameters=TRUTH[model], log_likelihood=0, aicc=None)
    assert observed_mean_failures(Fleet(machines))[1][-1] == pytest.approx(np.mean(counts))
    assert expected_failures(fit, np.array([300.0]), 40)[0] == pytest.approx(np.mean(counts), abs=4 * stats.sem(counts))


def watched(random):
    """Weibull(2, 100) times e^(0.7·state), read every 10. Each spell's failure is drawn given survival so far."""
    ages, states = [0], [0]
    while True:
        scale = 100 / math.exp(0.7 * states[-1] / 2)
        end = scale * math.sqrt((ages[-1] / scale) ** 2 - math.log(random.random()))
        if end < ages[-1] + 10 or ages[-1] == 80:
            return ObservedLife(ages, states, min(end, 90), end < 90)
        ages.append(ages[-1] + 10)
        states.append(int(random.choice(3, p=MATRIX[states[-1]])))


def readings(random, units):
    lives = [watched(random) for _ in range(units)]
    return Readings(lives, [(10, *pair) for each in lives for pair in zip(each.states, each.states[1:], strict=False)])


def test_the_weight_the_life_and_the_matrix_are_recovered():
    best = fit_readings(readings(np.random.default_rng(5), 1500), Request(), "h").fits[0]
    assert best.parameters == pytest.approx({"shape": 2, "scale": 100, "weight": 0.7}, rel=0.15)
    assert np.allclose(best.extras["condition"]["transitions"], MATRIX, atol=0.03)


def test_the_intervals_of_conditions_cover():
    random, request = np.random.default_rng(6), Request(distribution="weibull", confidence=0.8)
    found = [fit_readings(readings(random, 50), request, "h") for _ in range(30)]
    for name, value in {"shape": 2, "scale": 100, "weight": 0.7}.items():
        assert_rate([covers(each.fits[0], name, value) for each in found], 0.8)
    chains = [each.extras["condition"] for each in found]
    hits = [each["low"][i][j] <= MATRIX[i][j] <= each["high"][i][j] for each in chains for i, j in ((0, 1), (1, 2))]
    assert_rate(hits, 0.83)  # Clopper and Pearson's err a little on the wide side
