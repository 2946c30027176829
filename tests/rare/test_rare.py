"""Rare-event runs against closed forms, and against plain simulation where both work."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import sim
from analysis.exact import solve
from analysis.exact.study import solve_for
from sim.engines.compiled import CompiledEngine
from sim.engines.histories import Forcing, SystemTotal
from sim.estimates.outage_model.model import outage_model
from sim.structure.function import StructureFunction
from tests.engines.strategies import scenarios
from tests.engines.test_generated import QUICK
from tests.exact.test_markov_generated import scenario as markov_scenario

CASES = Path(__file__).parent.parent / "cases"
HIDDEN = CASES.parent / "estimates" / "hidden"
KNOWN = [
    (row["case"], row["metric"], float(row["value"]))
    for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
    if row["group"] == "rare"
]


def exponential(mean):
    return {"exponential": {"mean": mean}}


def estimate(scenario, metric, **effort):
    result = sim.simulate(scenario, rare=True, seed=1, **(effort or {"precision": 0.05}))
    assert result.run.rare
    return result.metrics[metric]


def assert_near(found, value):
    assert abs(found.mean - value) <= 4.5 * found.std_error <= 0.3 * value


@pytest.mark.parametrize(("case", "metric", "value"), KNOWN)
def test_intervals_cover_known_answers(case, metric, value):
    scenario, runs = sim.load(CASES / f"{case}.yaml"), 100
    found = [
        sim.simulate(scenario, rare=True, precision=0.1, seed=seed, workers=1).metrics[metric] for seed in range(runs)
    ]
    assert sum(each.low <= value <= each.high for each in found) >= stats.binom.ppf(0.001, runs, 0.95)
    means = np.array([each.mean for each in found])
    assert abs(means.mean() - value) <= 4.5 * means.std() / math.sqrt(runs) <= 0.03 * value


def test_a_rare_common_cause_is_not_missed():
    pair = {"count": 2, "life": exponential(1e9), "repair": {"time": 10}}
    shock = {"units": ["a"], "interval": exponential(1e9), "hits": 0.01}
    scenario = {"horizon": 1000, "components": {"a": pair}, "system": {"parallel": ["a"]}, "common_causes": [shock]}
    # Shocks that hit both, and a second failure of either kind within the first one's repair.
    expected = 1000 * 1e-9 * 0.01**2 + 2 * (1e-9 * 1.01) ** 2 * 10 * 995
    assert_near(estimate(scenario, "failures"), expected)


def test_rare_failures_to_start_are_not_missed():
    components = {"main": {"life": 5}, "spare": {"count": 2, "life": 100, "start": {"success": 1 - 1e-5}}}
    scenario = {"horizon": 10, "components": components, "system": {"standby": {"of": ["main", "spare"]}}}
    assert estimate(scenario, "failures", precision=0.02).mean == pytest.approx(1e-10, rel=0.05)


def test_a_store_that_rarely_runs_out_is_not_missed():
    lamp = {"life": exponential(1e5), "repair": {"spare": "bulb"}}
    scenario = {"horizon": 1000, "components": {"lamp": lamp}, "system": "lamp", "stores": {"bulb": {"stock": 3}}}
    # The time after the fourth failure: ∫ P(Poisson(λt) ≥ 4) dt = Σ_{k ≥ 5} P(Poisson(λT) ≥ k) / λ.
    expected = 1e5 * stats.poisson.sf(np.arange(4, 30), 0.01).sum()
    assert_near(estimate(scenario, "downtime", replications=200_000), expected)


def test_one_weak_spot_among_many_redundant_units_is_found():
    unit = {"count": 2, "life": exponential(1e9), "repair": {"time": 1}}
    components = {f"p{number}": unit for number in range(30)} | {
        "bus": {"life": exponential(1e14), "repair": {"time": 1}}
    }
    system = {"series": [*({"parallel": [name]} for name in components if name != "bus"), "bus"]}
    expected = 1000 * 1e-14 + 30 * 2 * 1e-18 * 999.5
    found = estimate({"horizon": 1000, "components": components, "system": system}, "failures", replications=50_000)
    assert_near(found, expected)


def test_the_end_availability_allows_for_outages_too_short_to_be_seen_at_the_end():
    components = {
        "brief": {"life": exponential(1e6), "repair": {"time": exponential(0.001)}},
        "slow": {"count": 3, "life": exponential(1e6), "repair": {"time": exponential(300)}},
    }
    scenario = {"horizon": 8760, "components": components, "system": {"series": ["brief", {"parallel": ["slow"]}]}}
    found = estimate(scenario, "end_availability")
    assert 1 - 1e-4 < found.low <= 1 - (0.001 / 1e6 + (300 / 1e6) ** 3) <= found.high


def test_forcing_agrees_with_plain_simulation_on_generated_scenarios():
    totals = [
        SystemTotal[name] for name in ("DOWNTIME", "FAILURES", "PLANNED_STOPS", "ANY_FAILURE", "UP_AT_END", "COST")
    ]
    scores = []

    @settings(QUICK, max_examples=120)
    @given(scenarios())
    def check(scenario):
        # A short horizon keeps failures few, as forcing needs, though far from too few for plain simulation.
        plant = sim.load(scenario | {"horizon": 5, "warm_up": min(scenario["warm_up"], 1)}).plant
        plain = CompiledEngine(plant).run(1, 0, 4000).rows[:, totals]
        risks, cut_sets = outage_model(plant).risks(), StructureFunction.of(plant).cut_set_diagram()
        traced = (1,) * len(plant.stores), (True,) * len(plant.units)
        forcing = Forcing(*traced, risks, cut_sets, first_failures=1.5, downtime=plain[:, 0].mean())
        forced = CompiledEngine(plant, forcing).run(2, 0, 4000).rows[:, totals]
        error = np.sqrt((plain.var(axis=0) + forced.var(axis=0)) / 4000)
        gap = forced.mean(axis=0) - plain.mean(axis=0)
        # Both must have seen enough for their standard errors to mean something.
        usable = [enough(a) and enough(b) for a, b in zip(plain.T, forced.T, strict=True)]
        scores.extend((gap / np.maximum(error, 1e-9))[usable])

    def enough(values):
        deviations = values - values.mean()
        return (deviations**2).sum() ** 3 >= 100 * (deviations**3).sum() ** 2 and deviations.std() > 1e-9

    check()
    assert len(scores) > 200
    assert np.abs(scores).max() < 4.5
    assert 0.7 < np.std(scores) < 1.3


def test_the_result_does_not_depend_on_workers_and_can_be_rerun(tmp_path, ramsim):
    one, two = (
        sim.simulate(CASES / "rare_redundant.yaml", rare=True, replications=5000, seed=3, workers=n) for n in (1, 2)
    )
    assert one.metrics == two.metrics
    assert 10 < one.run.effective_sample_size < 5000
    assert one.percentiles == {}
    saved = one.save(tmp_path)
    assert sim.Result.load(saved).run == one.run
    assert ramsim("run", saved, "--json").json()["metrics"] == one.to_dict()["metrics"]


def test_few_weighted_histories_bring_a_warning():
    result = sim.simulate(CASES / "rare_redundant.yaml", rare=True, replications=100, seed=1)
    assert "cannot be trusted" in " ".join(result.warnings)


def units(count, life, repair, **job):
    return {"count": count, "life": exponential(life), "repair": {"time": exponential(repair), **job}}


def two_groups(a, b, **rest):
    system = {"series": [{"parallel": ["a"]}, {"parallel": ["b"]}]}
    return sim.load({"horizon": 8760, "components": {"a": a, "b": b}, "system": system, **rest})


HARD_TO_SEE = {
    "a crew held up by a long repair": two_groups(
        units(2, 1e6, 0.1, crew="shop"), units(3, 1e8, 300, crew="shop"), crews={"shop": {"size": 1}}
    ),
    "a crew of two held up by common long repairs": sim.load(
        {
            "horizon": 8760,
            "components": {
                "line": units(1, 1e9, 0.2, crew="shop"),
                "fan": units(2, 35_000, 600, crew="shop"),
                "vent": units(1, 1e16, 2),
            },
            "system": {"series": ["line", {"parallel": ["fan", "vent"]}]},
            "crews": {"shop": {"size": 2}},
        }
    ),
    "a shock that seldom hits all": two_groups(
        units(10, 1e9, 10),
        units(2, 1e7, 10),
        common_causes=[{"units": ["a"], "interval": exponential(1e6), "hits": 0.3}],
    ),
    "long outages among common brief ones": two_groups(units(1, 1e5, 0.001), units(2, 1e6, 100)),
    "a store that is refilled slowly": two_groups(
        units(2, 1e6, 1, spare="kit"),
        units(2, 1e7, 1, spare="kit"),
        stores={"kit": {"stock": 2, "reorder_at": 1, "lead_time": exponential(2000)}},
    ),
}


@pytest.mark.parametrize("name", HARD_TO_SEE)
def test_outages_with_an_indirect_cause_match_the_markov_chain(name):
    scenario = HARD_TO_SEE[name]
    assert_near(estimate(scenario, "unavailability", precision=0.1), solve(scenario).metrics["unavailability"].mean)


def made_rare(data, is_life=False):
    """Lives and the intervals between shocks, 10,000 times as long."""
    if isinstance(data, list):
        return [made_rare(item, is_life) for item in data]
    if not isinstance(data, dict):
        return data * 1e4 if is_life else data
    return {key: made_rare(value, is_life or key in ("life", "interval")) for key, value in data.items()}


# Generated plants in which a failure leads to an outage after it has been repaired: by a start, a crew, a store or a
# change of duty.
@pytest.mark.parametrize("seed", [3, 216, 54, 87, 113, 145, 149, 153, 165, 182, 267, 293])
def test_outages_that_outlast_their_cause_match_the_markov_chain(seed):
    scenario = sim.load(made_rare(markov_scenario(seed).to_dict()))
    exact = solve_for(scenario, ["unavailability", "failures"]).metrics
    found = sim.simulate(scenario, rare=True, replications=65_536, seed=1).metrics
    for metric in ("unavailability", "failures"):
        assert_near(found[metric], exact[metric].mean)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("backup_needs_feed", 2.1778e-6),
        ("grid_and_diesel", 4.9111e-8),
        ("fourteen_of_twenty", 2.2159e-9),
        ("mesh", 1.1761e-7),
    ],
)
def test_lasting_changes_and_large_cut_sets_need_few_histories(name, truth):
    for seed in (3, 9):
        found = sim.simulate(HIDDEN / f"{name}.yaml", rare=True, precision=0.1, replications=16_384, seed=seed)
        assert found.run.stopped_by == "precision"
        assert {notice.code for notice in found.notices} <= {"idle_counts_as_down"}
        assert_near(found.metrics["unavailability"], truth)


def test_a_short_repair_within_a_lasting_change_of_duty_is_not_missed():
    components = {"grid": units(1, 1e7, 0.01), "diesel": units(1, 1e5, 1000)}
    scenario = sim.load({"horizon": 87600, "components": components, "system": {"standby": {"of": [*components]}}})
    assert_near(estimate(scenario, "unavailability"), solve(scenario).metrics["unavailability"].mean)


def test_a_failure_during_a_brief_planned_stop_is_not_missed():
    pair = {"count": 2, "life": exponential(1e9), "repair": {"time": 0.01}}
    overhaul = {"units": ["a.1"], "at": [4000], "do": {"time": 0.03}}
    scenario = {"horizon": 8760, "components": {"a": pair}, "system": {"parallel": ["a"]}, "maintenance": [overhaul]}
    # Over all times of the failure, the overlap of repair and overhaul adds up to the product of their lengths.
    assert_near(estimate(scenario, "downtime"), 1e-9 * 0.01 * 0.03 + 8760 * (1e-9 * 0.01) ** 2)


def test_staggered_tasks_that_never_overlap_leave_the_interval_narrow():
    pair = {"count": 2, "life": exponential(1e9), "repair": {"time": 1}}
    time = {"lognormal": {"mean": 8, "sd": 2}}
    tasks = [{"units": [f"a.{n}"], "every": 1000, "first": 300 * n, "do": {"time": time}} for n in (1, 2)]
    scenario = {"horizon": 5000, "components": {"a": pair}, "system": {"parallel": ["a"]}, "maintenance": tasks}
    found = estimate(scenario, "downtime", replications=20_000)
    assert_near(found, 10 * 1e-9 * 8 * 1)
    assert found.high < 1.2 * found.mean


def test_overhauls_by_age_that_a_rare_failure_brings_into_step_are_not_missed():
    components = {name: {"life": exponential(1e9), "repair": {}, "age": age} for name, age in (("a", 0), ("b", 50))}
    overhaul = {"units": ["a", "b"], "at_age": 99, "do": {"time": 1}}
    scenario = {
        "horizon": 2000,
        "components": components,
        "system": {"parallel": ["a", "b"]},
        "maintenance": [overhaul],
    }
    # Failures 1e4 times as often are still rare, and few enough for the downtime to be in proportion.
    common = {name: each | {"life": exponential(1e5)} for name, each in components.items()}
    plain = sim.simulate(scenario | {"components": common}, replications=400_000, seed=1, engine="compiled")
    found, expected = estimate(scenario, "downtime"), plain.metrics["downtime"]
    assert abs(1e4 * found.mean - expected.mean) < 4.5 * math.hypot(1e4 * found.std_error, expected.std_error)
    assert found.high < 1.2 * found.mean


def test_a_rare_outage_of_lives_that_cannot_be_forced_widens_the_interval():
    listed = {"count": 3, "life": {"empirical": {"values": [100] + [1e6] * 99}}, "repair": {"time": 500}}
    found = sim.simulate(two_groups(listed, units(2, 1e7, 10)), rare=True, replications=4096, seed=1)
    assert found.metrics["downtime"].mean < 1e-6 < 1e-6 * 500 < found.metrics["downtime"].high
    assert "unforced_event" in [notice.code for notice in found.notices]


def test_work_that_a_rare_failure_sets_off_is_not_missed():
    components = {"a": {"life": exponential(1e9), "repair": {"time": 1}}, "b": {"life": 1e9}}
    overhaul = {"units": ["b"], "on_system_failure": True, "do": {"time": 100}}
    scenario = {"horizon": 1000, "components": components, "system": {"series": ["a", "b"]}, "maintenance": [overhaul]}
    assert_near(estimate(scenario, "downtime"), 1e-9 * (1000 * 100 - 100**2 / 2))


def test_rare_steps_of_two_conditions_are_forced():
    step, rate, weight = 1e-4, 1e-9, math.log(1e7)
    condition = {"every": 100, "weight": weight, "transitions": [[1 - step, step], [0, 1]]}
    pair = {"count": 2, "life": exponential(1 / rate), "condition": condition}
    scenario = {"horizon": 250, "components": {"a": pair}, "system": {"parallel": ["a"]}}
    # A unit steps at 100, at 200 or never, and from then on has 1e7 times the hazard.
    ways = [(step, 100), ((1 - step) * step, 200), ((1 - step) ** 2, 250)]
    fails = sum(chance * -math.expm1(-rate * (time + 1e7 * (250 - time))) for chance, time in ways)
    assert_near(estimate(scenario, "failures"), fails**2)


def test_a_rare_miss_of_the_only_test_is_not_missed():
    shock = {"units": ["a"], "interval": 600, "hits": 1e-6}
    proof = {"units": ["a"], "at": [600.001], "test": {"finds": 1 - 1e-5}}
    components = {"a": {"life": 1e9, "hidden": True, "repair": {}}}
    scenario = {"horizon": 1000, "components": components, "system": "a", "maintenance": [proof]}
    assert_near(estimate(scenario | {"common_causes": [shock]}, "downtime"), 1e-6 * (0.001 + 1e-5 * 399.999))


def test_without_enough_weighted_histories_the_interval_is_not_narrow():
    found = sim.simulate(HIDDEN / "fourteen_of_twenty.yaml", rare=True, replications=40, seed=1)
    assert "uneven_weights" in [notice.code for notice in found.notices]
    assert found.metrics["unavailability"].high > 2 * 2.2159e-9


def test_rare_hits_of_a_shock_at_set_times_are_not_missed():
    scenario = two_groups(
        units(3, 1e12, 1), units(2, 1e12, 1), common_causes=[{"units": ["a"], "interval": 1000, "hits": 1e-3}]
    )
    assert_near(estimate(scenario, "failures"), 8 * 1e-9)


def test_a_plain_run_that_sees_nothing_suggests_it():
    assert "--rare" in " ".join(sim.simulate(CASES / "rare_redundant.yaml", replications=1000, seed=1).warnings)


def test_common_failures_are_simulated_plainly():
    rare, plain = (
        sim.simulate(CASES / "series_of_pairs.yaml", rare=rare, replications=200, seed=1, engine="compiled")
        for rare in (True, False)
    )
    assert rare.metrics == plain.metrics
    assert not rare.run.rare
    assert "not rare" in rare.warnings[0]


def test_it_needs_the_compiled_engine():
    with pytest.raises(sim.RamsimError, match="needs the compiled engine"):
        sim.simulate(CASES / "rare_mission.yaml", rare=True, engine="simpy")
