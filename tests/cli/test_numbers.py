import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from analysis.report.numbers import alike, duration, estimate_text, mean_text, percent, significant, stated_time
from sim import Estimate
from sim.model import distributions as laws


@pytest.mark.parametrize(
    ("mean", "low", "high", "expected"),
    [
        (0.999158, 0.999112, 0.999204, ("0.99916", "0.99911 to 0.99921")),
        (712523.9, 710400.2, 714647.6, ("712,500", "710,400 to 714,700")),
        (1.0, 0.99999631, 1.0, ("1.0000000", "0.9999963 to 1.0000000")),
        (0.0, 0.0, 0.00369, ("0", "0 to 0.0037")),
        (9.239e-10, 8.8e-10, 9.68e-10, ("9.2e-10", "8.8e-10 to 9.7e-10")),
        (1e-5, 6.6e-6, 1.33e-5, ("0.0000100", "0.0000066 to 0.0000133")),
        (2e-9, 0.0, 2e-5, ("2e-09", "0 to 2.0000e-05")),
        (28.0, 28.0, 28.0, ("28", "no spread")),
        (5123.0, 912.0, math.inf, ("5,100", "at least 910")),
        (3.2, 0.0, 4000.0, ("3", "0 to 4,000")),
    ],
)
def test_digits_follow_the_interval(mean, low, high, expected):
    assert estimate_text(Estimate(mean, low, high, 1.0)) == expected


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(1e-12, 1e13), st.floats(1e-7, 1), st.floats(1e-7, 100))
def test_printed_interval_holds_the_true_one(mean, below, above):
    low, high = mean * (1 - below), mean * (1 + above)
    text, interval = estimate_text(Estimate(mean, low, high, 1.0))
    shown, shown_low, shown_high = (float(part.replace(",", "")) for part in (text, *interval.split(" to ")))
    slack = 1e-5 * (high - low)
    assert shown_low <= low + slack and high - slack <= shown_high <= high + (high - low) / 4
    assert shown > 0 and abs(shown - mean) <= (high - low) / 10


def test_numbers_read_together_share_a_notation():
    assert alike([6.7e-6, -1.1e-5, 5.7e-5], 2) == ["0.0000067", "-0.000011", "0.000057"]
    assert alike([2e-9, 0, 5.7e-4], 2) == ["2e-09", "0", "5.7e-04"]


def test_everyday_forms():
    assert duration(1 - 0.99916, "y") == "7.4 h"
    assert [duration(hours, "h") for hours in (0.01, 0.5, 240, 26280)] == ["36 s", "30 min", "10 d", "3 y"]
    assert [percent(share) for share in (0.0123, 0.5, 0.99994, 1)] == ["1.2%", "50%", "99.9940%", "100%"]
    assert [significant(value) for value in (0, 999.9, 12345, 1.234e-7)] == ["0", "1,000", "12,300", "1.23e-07"]
    assert stated_time(87600, "h") == "10 y (87,600 h)"
    assert mean_text(Estimate(12.345, 2, 22, 4.0)) == "12"


@pytest.mark.parametrize(
    ("distribution", "same"),
    [
        (laws.Exponential(mean=7), stats.expon(scale=7)),
        (laws.PowerLaw(rate=0.01, shape=2), stats.weibull_min(2, scale=10)),
        (laws.AdditiveWeibull(a=0.3, b=2, c=0.4, d=2), stats.weibull_min(2, scale=2)),
        (laws.Lognormal(mu=1, sigma=0.5), stats.lognorm(0.5, scale=math.e)),
        (laws.Normal(mean=1, sd=2), stats.truncnorm(-0.5, math.inf, loc=1, scale=2)),
        (laws.Gompertz(a=0.1, c=0.02), stats.gompertz(0.1, scale=50)),
        (laws.Triangular(low=1, mode=2, high=5), stats.triang(0.25, loc=1, scale=4)),
    ],
)
def test_means_agree_with_scipy(distribution, same):
    assert distribution.expected_value() == pytest.approx(same.mean(), rel=1e-5)
