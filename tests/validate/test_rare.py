"""Verdicts from forced failures, against a Markov chain."""

import pytest

import ramsim
from sim.estimates import estimator


def servers(repair=10, hidden=False, **more):
    job = {"time": {"exponential": {"mean": repair}}, "crew": "admin"}
    server = {"count": 4, "hidden": hidden, "life": {"exponential": {"mean": 4000}}, "repair": job}
    layout = {"system": {"parallel": ["server"]}, "crews": {"admin": {"size": 1}}}
    return ramsim.load({"horizon": 8760, "components": {"server": server}, **layout, **more})


def verdict(scenario, metric, claimed, **options):
    return ramsim.validate(scenario, {metric: claimed}, rare=True, seed=1, **options).findings[0]


@pytest.mark.parametrize(("factor", "expected"), [(1, "confirmed"), (0.8, "refuted"), (1.2, "refuted")])
def test_a_claim_near_one_in_a_billion_is_decided(factor, expected):
    truth = ramsim.exact(servers()).metrics["unavailability"].mean
    found = verdict(servers(), "unavailability", factor * truth, tolerance="10%")
    assert found.verdict == expected and found.simulated.low < truth < found.simulated.high < 2e-9
    assert found.replications >= 4096


def test_uneven_weights_give_no_verdict(monkeypatch):
    monkeypatch.setattr(estimator, "LEAST_WEIGHTED_SAMPLE", 1e12)
    found = ramsim.validate(servers(), {"unavailability": 1e-6}, rare=True, seed=1, max_seconds=2)
    assert found.findings[0].verdict == "inconclusive" and found.findings[0].replications
    assert "uneven_weights" in [notice.code for notice in found.notices]


def test_a_total_that_few_histories_carry_gives_no_verdict():
    found = verdict(servers(), "end_availability", 1 - 1e-12, tolerance=1e-10, max_seconds=1)
    assert (found.verdict, found.simulated.low, found.simulated.high) == ("inconclusive", 0, 1)


def test_an_availability_that_rounds_to_1_is_not_exact():
    assert verdict(servers(repair=0.01), "availability", 1 - 1e-13).verdict == "refuted"


def test_forced_failures_do_not_vouch_for_a_metric_that_is_not_forced():
    # Every history falls short while a server is repaired, but none of the plain ones has shown an outage.
    plant = servers().to_dict() | {"demand": 4}
    plant["components"]["server"]["capacity"] = 1
    found = verdict(plant, "throughput", 0.5)
    assert found.simulated.high - found.simulated.low > 20 * found.simulated.std_error
