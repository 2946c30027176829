"""Hazards and their inverses against SciPy's distributions."""

import math

import numpy as np
import pytest
from scipy import special, stats

import sim
from analysis.exact.answer import NoExactMethod
from analysis.exact.distributions import TimeDistribution
from sim.model.distributions import DISTRIBUTION
from sim.sampling.distributions import age_at_hazard, cumulative_hazard, hazard, numeric_form, quantile
from sim.sampling.normal import normal_at_hazard, normal_cumulative_hazard

PAIRS = [
    (sim.Exponential(mean=40), stats.expon(scale=40)),
    (sim.Weibull(shape=0.6, scale=90), stats.weibull_min(0.6, scale=90)),
    (sim.PowerLaw(rate=0.04, shape=2), stats.weibull_min(2, scale=5)),
    (sim.Lognormal(mu=2, sigma=0.7), stats.lognorm(0.7, scale=math.exp(2))),
    *[(sim.Gamma(shape=shape, scale=3), stats.gamma(shape, scale=3)) for shape in (0.05, 0.5, 1, 2.5, 30, 4000)],
    (sim.Normal(mean=9, sd=8), stats.truncnorm(-9 / 8, np.inf, loc=9, scale=8)),
    (sim.Gompertz(a=0.5, c=0.005), stats.gompertz(0.5, scale=200)),
    (sim.Uniform(low=2, high=7), stats.uniform(2, 5)),
    *[(sim.Triangular(low=2, mode=mode, high=7), stats.triang((mode - 2) / 5, 2, 5)) for mode in (2, 3, 7)],
]
SHARES = [1e-6, 1e-3, 0.05, 0.3, 0.5, 0.6, 0.9, 0.999, 1 - 1e-6]


@pytest.mark.parametrize(("distribution", "reference"), PAIRS, ids=lambda item: type(item).__name__)
def test_numeric_form_matches_scipy(distribution, reference):
    form = numeric_form(distribution)
    for share in SHARES:
        age, level = float(reference.ppf(share)), -math.log1p(-share)
        assert quantile(form, share) == pytest.approx(age, rel=1e-8, abs=0)
        assert age_at_hazard(form, level) == pytest.approx(age, rel=1e-8, abs=0)
        assert cumulative_hazard(form, age) == pytest.approx(level, rel=1e-8, abs=0)
        assert hazard(form, age) == pytest.approx(reference.pdf(age) / (1 - share), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "distribution",
    [pair[0] for pair in PAIRS if math.isinf(pair[0].upper_bound)] + [sim.AdditiveWeibull(a=0.1, b=2, c=0.01, d=0.5)],
    ids=lambda item: type(item).__name__,
)
@pytest.mark.parametrize("level", [1e-5, 0.3, 5, 40, 650, 800, 1e4, 1e6])
def test_inverse_holds_far_into_the_tail_that_minimal_repair_reaches(distribution, level):
    form = numeric_form(distribution)
    age = age_at_hazard(form, level)
    if age < 1e290:
        assert cumulative_hazard(form, age) == pytest.approx(level, rel=1e-9)
    else:
        assert cumulative_hazard(form, 1e290) < level


@pytest.mark.parametrize("z", [-30, -8, -1, 0.1, 3, 20, 34.9, 35.1, 37.5, 200])
def test_normal_tails(z):
    level = -special.log_ndtr(-z)
    assert normal_cumulative_hazard(z) == pytest.approx(level, rel=1e-12, abs=0)
    assert normal_at_hazard(level) == pytest.approx(z, rel=1e-12)


def test_bathtub_follows_its_equation():
    form = numeric_form(sim.AdditiveWeibull(a=0.1, b=2, c=0.01, d=0.5))
    assert cumulative_hazard(form, 4) == pytest.approx(0.16 + 0.2)
    assert hazard(form, 4) == pytest.approx(0.08 + 0.025)


def test_empirical_life_is_conditioned_on_the_age_survived():
    form = numeric_form(sim.Empirical(values=[30, 10, 20, 20, 50]))
    grid = (np.arange(100) + 0.5) / 100
    assert [quantile(form, share) for share in grid] == [10] * 20 + [20] * 40 + [30] * 20 + [50] * 20
    survivors = [age_at_hazard(form, cumulative_hazard(form, 20) - math.log(1 - share)) for share in grid]
    assert survivors == [30] * 50 + [50] * 50


BATHTUB = sim.AdditiveWeibull(a=0.1, b=2, c=0.01, d=0.5)
DISCRETE = [sim.Fixed(20), sim.Empirical(values=[30, 10, 20, 20])]
EVERY_KIND = [*(pair[0] for pair in PAIRS), BATHTUB, *DISCRETE]


def test_every_kind_of_distribution_is_tested():
    assert set(map(type, EVERY_KIND)) == set(DISTRIBUTION.kinds())


@pytest.mark.parametrize(("distribution", "reference"), PAIRS, ids=lambda item: type(item).__name__)
def test_methods_match_scipy(distribution, reference):
    times = np.array([-1, 0, *reference.ppf(SHARES)])
    assert distribution.expected_value() == pytest.approx(reference.mean(), rel=1e-9)
    assert distribution.cdf(times) == pytest.approx(reference.cdf(times), rel=1e-7, abs=0)
    assert np.exp(distribution.log_density(times)) == pytest.approx(reference.pdf(times), rel=1e-7, abs=1e-200)
    assert distribution.hazard(times) == pytest.approx(reference.pdf(times) / reference.sf(times), rel=1e-7, abs=1e-200)


@pytest.mark.parametrize("distribution", EVERY_KIND, ids=lambda item: type(item).__name__)
def test_methods_agree_with_the_engines_and_with_scaling(distribution):
    form, longer = numeric_form(distribution), distribution.scaled(2)
    for time in (quantile(form, share) for share in (0.1, 0.5, 0.9)):
        assert distribution.cdf(time) == pytest.approx(-math.expm1(-cumulative_hazard(form, time)))
        assert longer.cdf(2 * time) == pytest.approx(distribution.cdf(time))
        assert distribution.is_discrete or distribution.hazard(time) == pytest.approx(hazard(form, time))
    assert longer.expected_value() == pytest.approx(2 * distribution.expected_value())
    assert sim.Scenario(horizon=1, components={"a": {"life": longer}}, system="a").components["a"].life == longer


def test_methods_give_no_number_where_there_is_none():
    assert math.isnan(sim.Uniform(low=1, high=2).hazard(3))
    assert math.isnan(sim.Gompertz(a=1, c=1).hazard(50))
    assert sim.Triangular(low=1, mode=1, high=2).log_density([0.5, 3]).tolist() == [-math.inf] * 2
    assert sim.Weibull(shape=0.001, scale=1).expected_value() == math.inf
    with pytest.raises(sim.RamsimError, match="Fixed is discrete"):
        sim.Fixed(3).hazard(1)
    with pytest.raises(sim.RamsimError, match="has a unit or an expression"):
        sim.Weibull(shape=2, scale="2 y").cdf(1)
    with pytest.raises(sim.RamsimError, match="factor: expected a finite number above 0, got 0"):
        BATHTUB.scaled(0)


def test_the_exact_methods_refuse_an_unknown_distribution_by_name():
    class Pareto(sim.Distribution):
        tag = "pareto"

    with pytest.raises(NoExactMethod, match="no formula for the pareto distribution"):
        TimeDistribution(Pareto()).cdf(1.0)
