"""Life distributions, against SciPy's formulas, closed forms and generated records."""

import math

import numpy as np
import pytest
from ruamel.yaml import YAML
from scipy import stats

import sim
from analysis.fit.draws import draw_parameters, draw_table
from analysis.fit.families import FAMILIES
from analysis.fit.life import fit_lives
from analysis.fit.likelihood import Axis, Likelihood, estimate, maximise
from analysis.fit.lives import Lives
from analysis.fit.model import Request
from analysis.fit.snippets import life_yaml
from analysis.fit.survival import estimate_survival

LAWS = {
    "exponential": ({"mean": 900}, lambda mean: stats.expon(scale=mean)),
    "weibull": ({"shape": 2.2, "scale": 6000}, lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "power_law": ({"rate": 2e-5, "shape": 1.6}, lambda rate, shape: stats.weibull_min(shape, 0, rate ** (-1 / shape))),
    "lognormal": ({"mu": -2, "sigma": 0.7}, lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu))),
    "gamma": ({"shape": 3, "scale": 40}, lambda shape, scale: stats.gamma(shape, scale=scale)),
    "normal": ({"mean": 5e4, "sd": 3e4}, lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd)),
    "gompertz": ({"a": 0.05, "c": 0.01}, lambda a, c: stats.gompertz(a, scale=1 / c)),
    "uniform": ({"low": 20, "high": 70}, lambda low, high: stats.uniform(low, high - low)),
    "triangular": (
        {"low": 20, "mode": 40, "high": 90},
        lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    ),
}
BATHTUB = {"a": 1e-3, "b": 0.6, "c": 2e-3, "d": 5}


def fitted(lives, name, confidence=0.95):
    return fit_lives(lives, Request(distribution=name, confidence=confidence), None).fits[0]


def covers(fit, name, value):
    low, high = fit.intervals[name]
    return (low is None or low <= value) and (high is None or value <= high)


def observed(ages, random):
    """Half enter late, some are still running, and a third of the failures are only known between inspections."""
    typical = np.median(ages)
    entry = random.uniform(0, typical, len(ages)) * (random.random(len(ages)) < 0.5)
    ages, entry = ages[ages > entry], entry[ages > entry]
    end = entry + random.uniform(0.3, 4, len(ages)) * typical
    step = typical / 4
    last_seen = entry + (ages - entry) // step * step
    inspected = (random.random(len(ages)) < 1 / 3) & (last_seen + step < end)
    lower = np.where(inspected, last_seen, np.minimum(ages, end))
    return Lives.of(lower, np.where(inspected, last_seen + step, np.where(ages < end, ages, np.inf)), entry)


@pytest.mark.parametrize("name", LAWS)
def test_recovers_the_parameters_and_scipys_likelihood(name):
    truth, law = LAWS[name]
    random = np.random.default_rng(1)
    lives = observed(law(**truth).rvs(1000, random_state=random), random)
    fit = fitted(lives, name, 0.999)

    def log_likelihood(parameters):
        own = law(**parameters)
        terms = np.where(lives.lower == lives.upper, own.pdf(lives.lower), own.sf(lives.lower) - own.sf(lives.upper))
        return lives.count @ np.log(terms / own.sf(lives.entry))

    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.parameters), abs=1e-6)
    assert fit.log_likelihood >= log_likelihood(truth)
    for key, value in truth.items():
        low, high = fit.intervals[key]
        assert low <= value <= high
        assert high - low < (4 if key in ("rate", "a") else 0.5) * abs(value)


def test_recovers_a_bathtub():
    random = np.random.default_rng(2)
    a, b, c, d = BATHTUB.values()
    lives = observed(np.minimum(random.weibull(b, 3000) / a, random.weibull(d, 3000) / c), random)
    fit = fitted(lives, "additive_weibull", 0.999)
    for key, value in BATHTUB.items():
        low, high = fit.intervals[key]
        assert value / 2 < low <= value <= high < value * 2


@pytest.mark.parametrize("name", [name for name in LAWS if name != "triangular"])
def test_intervals_cover_with_ten_failures(name):
    """At 80%, so that few trials show intervals that are too narrow or too wide."""
    truth, law = LAWS[name]
    trials = 50
    samples = law(**truth).rvs((trials, 10), random_state=np.random.default_rng(3))
    fits = [fitted(Lives.of(ages, ages), name, 0.8) for ages in samples]
    for key, value in truth.items():
        share = np.mean([covers(fit, key, value) for fit in fits])
        assert share == pytest.approx(0.8, abs=3 * math.sqrt(0.8 * 0.2 / trials))


def test_the_exponential_has_its_closed_forms():
    fit = fitted(Lives.of([10, 30, 50], [10, 30, np.inf], [0, 5, 20], [1, 2, 4]), "exponential")
    assert fit.parameters["mean"] == pytest.approx(180 / 3)
    assert fit.log_likelihood == pytest.approx(-3 * math.log(60) - 3)
    assert fit.aicc == pytest.approx(-2 * fit.log_likelihood + 2 + 4 / 5)
    assert fit.covariance[0][0] == pytest.approx(1 / 3, rel=1e-4)


def test_the_true_distribution_ranks_first():
    ages = np.random.default_rng(4).lognormal(3, 1, 400)
    fits = fit_lives(Lives.of(ages, ages), Request(), None).fits
    assert fits[0].distribution == "lognormal"
    assert [fit.aicc for fit in fits] == sorted(fit.aicc for fit in fits)


def test_no_failures_bound_the_rate():
    found = fit_lives(Lives.of([1000], [np.inf], count=3), Request(), "h")
    assert found.fits == ()
    assert found.extras["rate_at_most"] == pytest.approx(stats.chi2.ppf(0.95, 2) / 6000)
    assert "No unit failed in 3,000 h" in found.notes[0]


def test_one_failure_gives_only_a_rate():
    found = fit_lives(Lives.of([40, 100], [40, np.inf], count=[1, 5]), Request(), None)
    assert [fit.distribution for fit in found.fits] == ["exponential"]
    assert "One failure" in found.notes[0]


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "normal", "gompertz"])
def test_equal_lives_run_off_to_a_bound(name):
    fit = fitted(Lives.of([50], [50], count=4), name)
    assert fit.at_bound
    assert "runs off to a bound" in fit.notes[0]
    assert not fit.yaml
    assert draw_table(fit) is None


def test_a_falling_hazard_leaves_out_what_can_only_rise():
    ages = np.random.default_rng(5).weibull(0.5, 100)
    assert set(fit_lives(Lives.of(ages, ages), Request(), None).left_out) == {"normal", "gompertz"}


def test_draws_follow_the_known_posterior_of_a_lognormal():
    logs = np.array([0.3, 1.1, 1.4, 2.0, 2.2, 3.1])
    table = draw_table(fitted(Lives.of(np.exp(logs), np.exp(logs)), "lognormal"))
    draws = draw_parameters(table, stats.qmc.Sobol(2, seed=1).random(1024))
    sd = logs.std(ddof=1)
    assert stats.kstest((draws["mu"] - logs.mean()) / (sd / math.sqrt(6)), stats.t(5).cdf).statistic < 0.01
    assert stats.kstest(5 * sd**2 / draws["sigma"] ** 2, stats.chi2(5).cdf).statistic < 0.01
    assert stats.kstest((draws["mu"] - logs.mean()) / (draws["sigma"] / math.sqrt(6)), "norm").statistic < 0.02


def test_draws_of_three_parameters_keep_their_correlation():
    covariance = np.array([[1, 0.8, 0], [0.8, 1, -0.4], [0, -0.4, 1]])
    law = stats.multivariate_normal(cov=covariance)
    likelihood = Likelihood(lambda *point: law.logpdf(point), [Axis(name, -9, 9, logarithmic=False) for name in "xyz"])
    fit = estimate("toy", maximise(likelihood, [(1, 1, 1)]), confidence=0.95, failures=10**6, observations=10**6)
    assert fit.intervals["y"] == pytest.approx((-1.96, 1.96), abs=1e-3)
    assert np.cov(list(draw_table(fit).values())) == pytest.approx(covariance, abs=3 * math.sqrt(2 / 300))


def test_kaplan_meier_is_scipys():
    random = np.random.default_rng(6)
    ages, running = random.integers(1, 30, 80).astype(float), random.random(80) < 0.4
    own = estimate_survival(Lives.of(ages, np.where(running, np.inf, ages)))
    assert own.surviving == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(ages, running)).sf.evaluate(own.ages)
    )


def test_kaplan_meier_counts_only_those_that_have_entered():
    own = estimate_survival(Lives.of([2, 4, 5, 6], [2, 4, np.inf, 6], [0, 0, 3, 3]))
    assert own.surviving == pytest.approx([1 / 2, 1 / 3, 0])


def test_turnbull_shares_out_a_wide_interval():
    """The likelihood p²·q·(p + q) is greatest at p = 2/3."""
    own = estimate_survival(Lives.of([0, 1, 0], [1, 2, 2], count=[2, 1, 1]))
    assert own.surviving == pytest.approx([1 / 3, 0], abs=1e-4)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_yaml_loads_and_keeps_its_unit(name):
    truth = LAWS[name][0] if name in LAWS else BATHTUB
    text = life_yaml(name, truth, "d")
    document = {"format": 1, "time_unit": "h", "horizon": 1, "components": {"x": YAML(typ="safe").load(text)}}
    life = sim.Scenario(**document, system="x").components["x"].life
    ages = np.array([0.1, 30, 60])
    with np.errstate(all="ignore"):
        expected = FAMILIES[name].member(truth)._cumulative_hazard(ages)
        assert life._cumulative_hazard(ages * 24) == pytest.approx(expected, rel=1e-4)
