"""The summary against numpy and SciPy on made-up histories."""

import pickle

import numpy as np
import pytest
from scipy import stats

import sim
from sim.engines.histories import CURVE_POINTS, Histories, SystemTotal
from sim.estimates import intervals
from sim.estimates.estimator import Estimator
from sim.estimates.quantities import Quantities
from sim.estimates.summary import Summary, leaf_size

PLANT = sim.load({"horizon": 1e6, "components": {"a": {"count": 40, "life": 1}}, "system": {"series": ["a"]}}).plant
QUANTITIES = Quantities(PLANT)
COUNT = 5 * leaf_size(QUANTITIES) + 37


def made_up_rows():
    return np.random.default_rng(1).exponential(size=(COUNT, QUANTITIES.columns.width))


def summarise(rows, sizes):
    summary = Summary()
    while (done := summary.count) < len(rows):
        size = sizes()
        while done % size or done + size > len(rows):
            size //= 2
        piece = Summary.of(Histories(rows[done : done + size], np.zeros(CURVE_POINTS, int)), QUANTITIES, done)
        summary = summary.followed_by(pickle.loads(pickle.dumps(piece)), QUANTITIES)
    return summary


def test_moments_are_the_same_to_the_last_bit_for_any_pieces():
    rows, random = made_up_rows(), np.random.default_rng(2)
    splits = [lambda: 1, lambda: 2**20, lambda: 2 ** int(random.integers(12))]
    first, *others = (summarise(rows, sizes).moments(QUANTITIES) for sizes in splits)
    for other in others:
        for name, values in vars(first).items():
            assert np.array_equal(values, getattr(other, name)), name


def test_merged_moments_equal_those_taken_directly():
    rows = made_up_rows()
    moments = summarise(rows, lambda: 64).moments(QUANTITIES)
    values = QUANTITIES.of(rows)
    d = values - values.mean(axis=1, keepdims=True)
    x, y = d[QUANTITIES.pairs.x], d[QUANTITIES.pairs.y]
    assert moments.mean == pytest.approx(values.mean(axis=1), rel=1e-12)
    for name, terms in {"squares": d**2, "cubes": d**3, "xy": x * y, "xxy": x * x * y, "xyy": x * y * y}.items():
        assert getattr(moments, name) == pytest.approx(terms.sum(axis=1), rel=1e-6, abs=1e-6), name


def test_constant_tiny_and_offset_values_keep_their_digits():
    rows = made_up_rows()
    rows[:, SystemTotal.TASK_COST] = 0.1
    rows[:, SystemTotal.DOWNTIME] *= 1e-15
    rows[:, SystemTotal.COST] += 1e9
    estimator = Estimator(summarise(rows, lambda: 256), QUANTITIES, 0.95)
    constant = estimator.amounts(SystemTotal.TASK_COST, 1.0).single()
    assert (constant.mean, constant.std_error) == (0.1, 0)
    for total in (SystemTotal.DOWNTIME, SystemTotal.COST):
        found = estimator.amounts(total, 1.0).single()
        assert found.mean == pytest.approx(rows[:, total].mean(), rel=1e-13, abs=0)
        assert found.std_error == pytest.approx(stats.sem(rows[:, total]), rel=1e-6, abs=0)


def test_a_ratio_has_the_delta_methods_standard_error():
    rows = made_up_rows()
    x, y = rows[:, SystemTotal.DOWNTIME], rows[:, SystemTotal.OUTAGES]
    found = Estimator(summarise(rows, lambda: 256), QUANTITIES, 0.95).per_event(QUANTITIES.mean_outage, 1e6).single()
    assert found.mean == pytest.approx(x.sum() / y.sum())
    assert found.std_error == pytest.approx(stats.sem(x - found.mean * y) / y.mean())


def test_a_summary_does_not_grow_with_the_histories():
    leaf = leaf_size(QUANTITIES)
    piece = Summary.of(Histories(made_up_rows()[:leaf], np.zeros(CURVE_POINTS, int)), QUANTITIES, 10**6)
    summary = Summary()
    for _ in range(1024):
        summary = summary.followed_by(piece, QUANTITIES)
    assert len(pickle.dumps(summary)) < 1.1 * len(pickle.dumps(piece))


def test_a_piece_out_of_line_is_refused():
    rows = made_up_rows()
    with pytest.raises(ValueError, match="cannot follow"):
        summarise(rows[:3], lambda: 1).followed_by(summarise(rows[:2], lambda: 1), QUANTITIES)


@pytest.mark.parametrize("hits", [0, 1, 17, 50])
def test_proportions_match_scipys_exact_interval(hits):
    found = intervals.proportion(np.array([hits / 50]), 50, 0.9).single()
    assert (found.low, found.high) == pytest.approx(tuple(stats.binomtest(hits, 50).proportion_ci(0.9)))


@pytest.mark.parametrize(("count", "share"), [(20, 0.5), (100, 0.05), (300, 0.9), (1000, 0.99)])
def test_percentiles_match_scipys_quantile_test(count, share):
    values = np.random.default_rng(3).normal(size=count)
    found = intervals.percentiles(values, np.array([share]), 0.95).single()
    assert (found.low, found.high) == tuple(stats.quantile_test(values, p=share).confidence_interval(0.95))
