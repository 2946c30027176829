"""95% intervals cover answers known in closed form 95% of the time."""

import math

import pytest

import sim

RUNS = 400
SAMPLING_ERROR = 3 * math.sqrt(0.95 * 0.05 / RUNS)


def unit(life, repair_time, **job):
    return {"life": {"exponential": {"mean": life}}, "repair": {"time": repair_time, **job}}


def single_unit(life, repair, horizon):
    """A two-state Markov chain, and its answers."""
    scenario = {
        "horizon": horizon,
        "components": {"a": unit(life, {"exponential": {"mean": repair}}, cost=30, crew="fitter")},
        "system": "a",
        "crews": {"fitter": {"size": 1}},
        "costs": {"downtime": 2},
    }
    rate = 1 / life + 1 / repair
    steady = 1 / life / rate
    down = steady * (1 + math.expm1(-rate * horizon) / (rate * horizon))
    failures = horizon * (1 - down) / life
    return sim.load(scenario), {
        "availability": 1 - down,
        "unavailability": down,
        "end_availability": 1 + steady * math.expm1(-rate * horizon),
        "reliability": math.exp(-horizon / life),
        "failures": failures,
        "cost": 30 * failures + 2 * down * horizon,
        "mtbf": life,
        "mean_outage": down * horizon / failures,
    }


def repeat(scenario, **effort):
    return [sim.simulate(scenario, seed=seed, engine="compiled", workers=1, **effort) for seed in range(RUNS)]


def coverage(estimates, truth):
    return sum(each.low <= truth <= each.high for each in estimates) / len(estimates)


def metric_coverage(results, name, truth):
    return coverage([result.metrics[name] for result in results if name in result.metrics], truth)


def test_every_metric_of_a_single_unit():
    scenario, answers = single_unit(life=100, repair=10, horizon=200)
    results = repeat(scenario, replications=1000)
    for name, truth in answers.items():
        assert metric_coverage(results, name, truth) == pytest.approx(0.95, abs=SAMPLING_ERROR), name
    utilisation = [result.crews["fitter"]["utilisation"] for result in results]
    assert coverage(utilisation, answers["unavailability"]) == pytest.approx(0.95, abs=SAMPLING_ERROR)

    at_50 = {"availability": 1 + math.expm1(-0.11 * 50) / 11, "reliability": math.exp(-0.5)}
    assert results[0].curves.times[50] == 50
    for name, truth in at_50.items():
        bands = [getattr(result.curves, name) for result in results]
        covered = sum(band.low[50] <= truth <= band.high[50] for band in bands) / RUNS
        assert covered == pytest.approx(0.95, abs=SAMPLING_ERROR), name


@pytest.mark.parametrize("outages_in_a_run", [1, 4, 15])
def test_with_few_outages(outages_in_a_run):
    scenario, answers = single_unit(life=200 * 100 / outages_in_a_run, repair=5, horizon=100)
    results = repeat(scenario, replications=200)
    for name, truth in answers.items():
        assert metric_coverage(results, name, truth) >= 0.95 - SAMPLING_ERROR, name
    assert all(result.warnings for result in results)


@pytest.mark.parametrize(("life", "precision"), [(100, 0.05), (5000, 0.3)])
def test_when_run_to_a_precision(life, precision):
    scenario, answers = single_unit(life=life, repair=10, horizon=200)
    results = repeat(scenario, precision=precision)
    assert all(result.run.stopped_by == "precision" and result.run.precision <= precision for result in results)
    for name in ("unavailability", "failures", "mtbf"):
        assert metric_coverage(results, name, answers[name]) == pytest.approx(0.95, abs=SAMPLING_ERROR), name


def test_shares_of_outages_and_downtime():
    # Nothing ages while the system is down, so each outage is a's with chance 1/4, and lasts 3 h against b's 1 h.
    components = {"a": unit(4000, 3), "b": unit(4000 / 3, 1)}
    scenario = {"horizon": 5000, "ageing_when_down": False, "components": components, "system": {"series": ["a", "b"]}}
    results = repeat(sim.load(scenario), replications=200)
    for name, truth in {"outage_share": 1 / 4, "downtime_share": 1 / 2}.items():
        shares = [result.units["a"][name] for result in results]
        assert coverage(shares, truth) == pytest.approx(0.95, abs=SAMPLING_ERROR), name


def test_a_store_and_percentiles():
    # One spare, never replaced: the first failure is mended at once, and the second lasts to the horizon.
    scenario = {
        "horizon": 300,
        "components": {"a": unit(100, 0, spare="kit")},
        "system": "a",
        "stores": {"kit": {"stock": 1}},
    }
    results = repeat(sim.load(scenario), replications=500)
    first, second = 1 - math.exp(-3), 1 - 4 * math.exp(-3)
    downtime = 100 * (1 + 5 * math.exp(-3))
    answers = {
        "fill_rate": first / (first + second),
        "stock_outs": second,
        "mean_stock": first / 3,
        "waiting_time": downtime,
        "mean_wait": downtime / (first + second),
    }
    for name, truth in answers.items():
        found = [result.stores["kit"][name] for result in results]
        assert coverage(found, truth) == pytest.approx(0.95, abs=SAMPLING_ERROR), name
    for name, gamma_quantile in {"p50": 1.678347, "p90": 0.531812}.items():
        found = [result.percentiles["downtime"][name] for result in results]
        assert coverage(found, 300 - 100 * gamma_quantile) == pytest.approx(0.95, abs=SAMPLING_ERROR), name
