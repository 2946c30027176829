"""Plants on which a sample misleads, since frequent short outages hide a rare long one. Truths are from `exact`."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import ramsim
from sim.estimates.outage_model.model import outage_model

HIDDEN = Path(__file__).parent / "hidden"
TRIPS = {"life": {"exponential": {"mean": 500}}, "repair": {"time": 0.1}}


def exponential(mean):
    return {"exponential": {"mean": mean}}


def run(scenario, **options):
    return ramsim.simulate(scenario, engine="compiled", **options)


def codes(result):
    return [notice.code for notice in result.notices]


def assert_covered(estimates, truth):
    assert sum(each.low <= truth <= each.high for each in estimates) >= stats.binom.ppf(0.001, len(estimates), 0.95)


@pytest.mark.parametrize(("name", "truth"), [("trips_and_pair", 7.6389e-4), ("trips_and_stock_out", 5.2786e-3)])
def test_a_run_goes_on_until_the_rare_outage_is_weighed(name, truth):
    scenario = ramsim.load(HIDDEN / f"{name}.yaml")
    results = [run(scenario, precision=0.01, seed=seed) for seed in range(10)]
    assert_covered([each.metrics["unavailability"] for each in results], truth)
    assert all(abs(each.metrics["unavailability"].mean / truth - 1) < 0.025 for each in results)
    assert all(each.run.stopped_by == "precision" and not each.notices for each in results)


def test_a_short_run_widens_its_intervals_and_names_the_outage():
    data = ramsim.load(HIDDEN / "trips_and_pair.yaml").to_dict()
    data |= {"blocks": {"pair": {"parallel": ["tx"]}}, "system": {"series": ["line", "pair"]}, "costs": {"downtime": 7}}
    truth, results = ramsim.exact(data).metrics, [run(data, replications=256, seed=seed) for seed in range(40)]
    for metric in ("unavailability", "cost", "mean_outage"):
        assert_covered([each.metrics[metric] for each in results], truth[metric].mean)
    share = 6.8446e-4 / truth["unavailability"].mean
    assert_covered([each.units["line"]["downtime_share"] for each in results], share)
    (notice,) = results[0].notices
    assert notice.code == "unseen_outage" and "tx.1 and tx.2 together" in notice


@pytest.mark.parametrize(
    ("name", "metric"),
    [
        ("no_spare_for_the_task", "downtime"),
        ("task_behind_a_long_repair", "downtime"),
        ("test_behind_a_long_repair", "downtime"),
        ("age_seldom_reached", "downtime"),
        ("long_queue", "downtime"),
        ("infant_failures_after_renewal", "downtime"),
        ("seasons", "downtime"),
        ("rare_conditional_task", "cost"),
        ("overhaul_of_a_cold_spare", "cost"),
        ("rare_planned_stop", "cost"),
    ],
)
def test_short_runs_and_forced_runs_agree_with_a_long_one(name, metric):
    """These have no exact answer. The long run has met the rare event many times."""
    scenario = ramsim.load(HIDDEN / f"{name}.yaml")
    long = run(scenario, replications=2**14 if name.startswith("test") else 2**16, seed=99).metrics[metric]
    short = [run(scenario, replications=256, seed=seed).metrics[metric] for seed in range(20)]
    assert np.median([each.mean for each in short]) < long.low
    assert_covered(short, long.mean)
    forced = run(scenario, rare=True, replications=4096, seed=1).metrics[metric]
    assert forced.low - 2 * long.std_error < long.high and long.low < forced.high + 2 * long.std_error


def test_a_control_variate_allows_for_repairs_that_the_horizon_cuts_short():
    components = {"line": TRIPS, "tx": {"life": exponential(1e6), "repair": {"time": 400}}}
    scenario = ramsim.load({"horizon": 8760, "components": components, "system": {"series": ["line", "tx"]}})
    found = [run(scenario, replications=1024, seed=seed).metrics["downtime"] for seed in range(60)]
    assert_covered(found, 8760 * (1 - (1 - 0.1 / 500.1) * (1 - 400 / 1000400 * 8560 / 8760)))


def test_both_engines_give_the_same_widened_interval():
    options = {"replications": 64, "seed": 1, "workers": 1}
    one, other = (ramsim.simulate(HIDDEN / "design_b.yaml", engine=each, **options) for each in ("simpy", "compiled"))
    assert one.metrics["downtime"].high == pytest.approx(other.metrics["downtime"].high)
    assert one.metrics["downtime"].high > 3.0330e-4 * 8760 and "a long outage of fire" in one.warnings[-1]


def test_a_units_own_downtime_allows_for_a_stock_out():
    scenario = ramsim.load(HIDDEN / "trips_and_stock_out.yaml")
    gear = scenario.to_dict() | {"system": "gear"}
    del gear["components"]["line"]
    found = [run(scenario, replications=128, seed=seed).units["gear"]["downtime"] for seed in range(40)]
    assert_covered(found, ramsim.exact(gear).metrics["downtime"].mean)


def test_unserved_demand_allows_for_a_rare_long_loss_that_is_no_outage():
    trains = {"a": TRIPS | {"capacity": 1}, "b": {"life": exponential(1e7), "repair": {"time": 4000}, "capacity": 1}}
    scenario = {"horizon": 8760, "demand": 2, "components": trains, "system": {"parallel": ["a", "b"]}}
    results = [run(scenario, replications=256, seed=seed) for seed in range(20)]
    assert_covered([each.metrics["unserved"] for each in results], ramsim.exact(scenario).metrics["unserved"].mean)


def test_the_cost_allows_for_a_rare_dear_repair():
    components = {"a": TRIPS | {"repair": {"cost": 1}}, "b": {"life": exponential(1e8), "repair": {"cost": 1e5}}}
    found = run(
        {"horizon": 8760, "components": components, "system": {"parallel": ["a", "b"]}}, replications=500, seed=1
    )
    assert found.metrics["cost"].mean < 18 < 8760 / 500 + 8.76 < found.metrics["cost"].high
    assert "a repair of b" in " ".join(found.warnings)


def test_a_default_run_goes_on_for_a_rare_dear_repair():
    components = {
        "a": TRIPS | {"repair": {"time": 1, "cost": 1}},
        "b": {"life": exponential(5e7), "repair": {"cost": 1e4}},
    }
    found = run({"horizon": 8760, "components": components, "system": {"series": ["a", "b"]}}, seed=1, max_seconds=60)
    assert found.units["b"]["failures"].mean * found.run.replications >= 3 and not found.notices
    assert found.metrics["cost"].low < 8760 / 501 + 8760 / 5e7 * 1e4 < found.metrics["cost"].high


def test_a_planned_stop_of_fixed_length_has_that_mean_length():
    pair = {"count": 2, "life": exponential(1e9), "repair": {"time": 1}}
    stop = {"units": ["pump"], "at": [500], "do": {"time": 20}}
    scenario = {"horizon": 2000, "components": {"pump": pair}, "system": {"parallel": ["pump"]}, "maintenance": [stop]}
    outage = run(scenario, replications=10, seed=1).metrics["mean_outage"]
    assert 19 < outage.low <= outage.mean == 20 <= outage.high < 20.5


def test_an_outage_that_is_too_rare_to_matter_costs_nothing():
    alone = {"horizon": 8760, "components": {"line": TRIPS}, "system": "line"}
    triple = {"count": 3, "life": exponential(1e8), "repair": {"time": exponential(1000)}}
    both = alone | {"components": {"line": TRIPS, "tx": triple}, "system": {"series": ["line", {"parallel": ["tx"]}]}}
    one, other = (run(each, seed=1) for each in (alone, both))
    assert other.run.replications == one.run.replications and not other.notices
    assert other.metrics["downtime"].high == pytest.approx(one.metrics["downtime"].high, rel=1e-6)


def test_planned_stops_that_every_history_has_are_not_taken_for_unseen_ones():
    alone = {"horizon": 8760, "components": {"line": TRIPS}, "system": "line"}
    stopped = alone | {"maintenance": [{"units": ["line"], "at": [4000], "do": {"time": 300}}]}
    one, other = (run(each, replications=256, seed=1, control_variates=False) for each in (alone, stopped))
    widths = [each.metrics["downtime"].high - each.metrics["downtime"].low for each in (one, other)]
    assert widths[1] < 1.2 * widths[0] and not other.notices


def test_a_claim_that_forgets_the_rare_outage_is_refuted():
    for seed in range(5):
        found = ramsim.validate(
            HIDDEN / "trips_and_pair.yaml", {"unavailability": 0.00068446}, seed=seed, engine="compiled"
        )
        assert found.findings[0].verdict == "refuted"


def test_the_design_with_a_rare_fire_is_not_taken_for_the_better():
    designs, truth = [HIDDEN / "design_a.yaml", HIDDEN / "design_b.yaml"], 2.2823e-4 - 3.0330e-4
    (found,) = ramsim.compare(designs, seed=4, engine="compiled").differences
    assert found.better == "design_a" and found.estimate.low < truth < found.estimate.high
    short = ramsim.compare(designs, seed=4, replications=200, engine="compiled")
    assert short.differences[0].better is None and "fire" in " ".join(short.warnings)


def test_a_rare_outage_that_both_designs_share_does_not_hide_their_difference():
    quicker = ramsim.load(HIDDEN / "design_b.yaml").to_dict()
    quicker["components"]["line"]["repair"]["time"] = exponential(0.45)
    found = ramsim.compare(
        {"old": HIDDEN / "design_b.yaml", "new": quicker}, replications=200, seed=1, engine="compiled"
    )
    assert found.best == {"availability": "new"} and not found.notices


def test_a_limit_is_not_called_met_for_want_of_the_rare_outage():
    scenario = ramsim.load(HIDDEN / "design_b.yaml").to_dict() | {"parameters": {"mttr": 0.5}}
    scenario["components"]["line"]["repair"]["time"] = exponential("$mttr")
    search = {"vary": {"mttr": {"choices": [0.4, 0.5]}}, "minimize": "downtime"}
    search["subject_to"] = {"unavailability": {"max": 2e-4}}
    found = ramsim.optimize(scenario | {"optimize": search}, simulate=True, effort=1e-4, seed=1, engine="compiled")
    assert found.best is None


def test_stress_allows_for_stock_outs_that_it_has_hardly_seen():
    found = ramsim.stress("pump_station", effort=0.05, seed=1, engine="compiled")
    (case,) = (each for each in found.policies[0].stresses if "lead time" in each.label and "1.5" in each.label)
    assert case.changes["availability"].low < -1.7e-5 < case.changes["availability"].high


def test_the_spread_over_doubts_allows_for_an_outage_that_no_draw_had():
    scenario = ramsim.load(HIDDEN / "design_b.yaml").to_dict() | {"parameters": {"mttr": 0.5}}
    scenario["components"]["line"]["repair"]["time"] = exponential("$mttr")
    scenario["components"]["fire"] |= {"life": exponential(2e9), "repair": {}}
    scenario["stress"] = {"uncertain": {"mttr": {"uniform": {"low": 0.04, "high": 0.06}}}}
    found = ramsim.stress(scenario, metric="unavailability", effort=0.01, seed=1, engine="compiled")
    mean = found.policies[0].spread["unavailability"].mean
    assert mean.mean < 1.05 * 0.05 / 4380 < 0.05 / 4380 + 4380 / 2e9 < mean.high


def test_a_control_variate_does_not_hide_an_outage_that_is_small_beside_the_everyday_spread():
    pair = {"count": 2, "life": exponential(1e5), "repair": {"time": exponential(600)}}
    line = {"life": exponential(1000), "repair": {"time": 100}}
    scenario = {"horizon": 87600, "components": {"line": line, "tx": pair}}
    scenario["system"] = {"series": ["line", {"parallel": ["tx"]}]}
    results = [run(scenario, replications=128, seed=seed) for seed in range(40)]
    assert all(each.run.control_variates for each in results)
    assert_covered([each.metrics["downtime"] for each in results], ramsim.exact(scenario).metrics["downtime"].mean)


def test_a_control_variate_never_widens_an_interval_or_leaves_it_lopsided():
    scenario = ramsim.load("compressor")
    for seed in range(60):
        found, plain = (run(scenario, replications=256, seed=seed, control_variates=each) for each in (True, False))
        ours, theirs = found.metrics["downtime"], plain.metrics["downtime"]
        assert found.run.control_variates == (ours.high - ours.low < theirs.high - theirs.low)
        assert 1 / 4 < (ours.high - ours.mean) / (ours.mean - ours.low) < 4


def test_outages_that_are_all_alike_have_a_narrow_mean_length():
    pump = {"life": exponential(5e4), "repair": {"time": 20}}
    found = run({"horizon": 1000, "components": {"pump": pump}, "system": "pump"}, replications=200, seed=1)
    outage = found.metrics["mean_outage"]
    # One outage in 50 is cut short by the horizon.
    assert outage.mean == pytest.approx(20) and 17 < outage.low < 19.8 and outage.high < 24


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_outage_model_matches_the_long_outages_of_a_parallel_block(count):
    unit = {"count": count, "life": exponential(1e5), "repair": {"time": exponential(10)}}
    plant = ramsim.load({"horizon": 1e4, "components": {"a": unit}, "system": {"parallel": ["a"]}}).plant
    (outages,) = outage_model(plant).tail("downtime").events
    lengths = outages.sizes[(outages.sizes > 1) & (outages.sizes < 40)]
    expected = 1e4 * (1e-4 * np.exp(-lengths / 10)) ** count
    assert np.abs(np.log(outages.excess_at(lengths) / expected)).max() < math.log(1.3)
