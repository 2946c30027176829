import json
import math
from pathlib import Path

import pytest
from scipy.stats import binom, poisson

import sim
from analysis.optimize import optimize
from benchmarks.optimize import LEAST_COST_RATE, cost_rate

CASES = Path(__file__).parent.parent / "cases"
AGE, SPARES = CASES / "search_age.yaml", CASES / "search_spares.yaml"
UP = 0.9


def pumps(vary=None, need=1, **aims):
    """n pumps, each up with chance 0.9 and bought for 10. With no repair, reliability is binomial."""
    return {
        "format": 1,
        "horizon": 1,
        "parameters": {"n": 2},
        "components": {"pump": {"count": "$n", "price": 10, "life": {"exponential": {"rate": -math.log(UP)}}}},
        "system": {"k_of_n": {"k": need, "of": ["pump"]}},
        "optimize": {"vary": vary or {"n": {"min": 1, "max": 5, "integer": True}}, **aims},
    }


def rate_for_sale(vary=None, **aims):
    """Failures are Poisson with mean `rate` and cost 1 each; the unit costs 4/rate. So cost = rate + 4/rate."""
    unit = {"price": "4 / $rate", "life": {"exponential": {"rate": "$rate"}}, "repair": {"time": 0, "cost": 1}}
    return {
        "format": 1,
        "horizon": 1,
        "parameters": {"rate": 5},
        "components": {"unit": unit},
        "system": "unit",
        "optimize": {"vary": {"rate": vary or {"min": 0.5, "max": 4.5}}, **(aims or {"minimize": "cost"})},
    }


def quickly(scenario, **options):
    return optimize(scenario, **{"simulate": True, "seed": 1, "effort": 0.01, "workers": 1} | options)


def answer(result):
    return {key: value for key, value in result.to_dict().items() if key != "run"}


def codes(result):
    return {notice.code for notice in result.notices}


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def test_simulation_finds_the_replacement_age():
    result = quickly(AGE, effort=0.15)
    assert cost_rate(result.best.parameters["replace_at"]) <= 1.005 * LEAST_COST_RATE
    assert result.maintenance_pays is True
    assert not result.on_bounds


@pytest.mark.parametrize("options", [{"simulate": True}, {"simulate": False}])
def test_the_best_spares_are_picked(options):
    result = quickly(SPARES, effort=0.3, **options)
    assert result.best.parameters == {"standby": 3, "shelf": 2}
    assert result.on_bounds == {"standby": "max"}
    assert warns(result, "upper bound")


def test_the_panel_example_has_an_answer_in_which_maintenance_pays():
    result = quickly("panel_policy", effort=0.03)
    assert result.maintenance_pays is True and not result.on_bounds
    assert result.without_maintenance.unmet == ("unit_failures",)


def test_an_exact_search_simulates_nothing():
    result = quickly(rate_for_sale(), simulate=False)
    assert result.best.parameters["rate"] == pytest.approx(2, abs=0.003)
    assert result.best.metrics["cost"].mean == pytest.approx(4, rel=1e-5)
    assert result.best.gain["cost"].mean == pytest.approx(1.8, rel=1e-4)
    assert result.best.exact and result.run.replications == 0


def test_confirmed_intervals_cover_the_winner_although_the_race_flatters_it():
    """Four equal candidates with independent luck: the race's own figure for its winner is far too low."""
    scenario = rate_for_sale()
    scenario["parameters"] = {"pick": 1}
    scenario["components"] = {
        f"unit{i}": {
            "life": {"exponential": {"rate": f"1e-9 + 3 / (1 + 1e9 * ($pick - {i}) * ($pick - {i}))"}},
            "repair": {"time": 0, "cost": 1},
        }
        for i in range(1, 6)
    }
    scenario["system"] = {"series": list(scenario["components"])}
    scenario["optimize"] = {"vary": {"pick": {"min": 2, "max": 5, "integer": True}}, "minimize": "cost"}
    loaded, runs = sim.load(scenario), 100
    covered = gain_covered = flattered = below = 0
    for seed in range(runs):
        result = quickly(loaded, seed=seed, effort=1e-4, replications=128, confidence=0.9)
        cost, gain = result.best.metrics["cost"], result.best.gain["cost"]
        covered += cost.low <= 3 <= cost.high
        gain_covered += gain.low <= 0 <= gain.high
        below += cost.mean < 3
        flattered += next(t.means["cost"] for t in result.tried if t.parameters == result.best.parameters) < 3
    least, most = binom.interval(0.998, runs, 0.9)
    assert least <= covered <= most
    assert least <= gain_covered <= most
    assert below <= binom.ppf(0.999, runs, 0.5) < flattered


def test_the_confirmation_is_what_a_run_gives_for_its_seed():
    result = quickly(rate_for_sale())
    scenario = result.scenario.with_parameters(**result.best.parameters)
    run = sim.simulate(scenario, seed=result.run.confirmation_seed, replications=result.run.confirmation_replications)
    assert run.metrics == result.best.metrics


@pytest.mark.parametrize("simulate", [True, False])
def test_no_finite_optimum_is_said_and_gives_no_nan(simulate):
    scenario = sim.load(AGE).to_dict() | {"horizon": 10_000, "warm_up": 0}
    scenario["components"]["bearing"]["life"] = {"exponential": {"mean": 1000}}
    scenario["optimize"]["vary"]["replace_at"] = {"min": 500, "max": 2000}
    result = quickly(scenario, simulate=simulate, effort=0.03)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.maintenance_pays is False
    assert warns(result, "Maintenance does not pay")
    assert result.without_maintenance.metrics["cost_rate"].mean == pytest.approx(0.005, rel=0.03)
    assert result.best.parameters["replace_at"] >= (1800 if simulate else 2000)


@pytest.mark.parametrize("simulate", [True, False])
def test_a_constraint_sets_the_count(simulate):
    result = quickly(pumps(minimize="cost", subject_to={"reliability": {"min": 0.995}}), simulate=simulate)
    assert result.best.parameters == {"n": 3}
    assert result.start.unmet == ("reliability",)


def test_a_mean_on_the_limit_does_not_count_as_meeting_it():
    result = quickly(pumps(minimize="cost", subject_to={"reliability": {"min": 0.99}}))
    assert result.best.parameters == {"n": 3}
    assert [(tie.parameters, tie.unmet) for tie in result.ties] == [({"n": 2}, ("reliability",))]


def test_a_continuous_search_ends_just_inside_a_limit_on_a_ratio():
    result = quickly(rate_for_sale(minimize="cost", subject_to={"mtbf": {"min": 1}}), effort=0.05)
    assert 0.9 < result.best.parameters["rate"] <= 1
    assert result.best.metrics["mtbf"].low >= 1


def test_mtbf_with_no_failure_seen_is_a_bound():
    result = quickly(pumps({"n": {"choices": [2, 12]}}, maximize="mtbf"))
    assert result.best.parameters == {"n": 12}
    assert result.to_dict()["best"]["metrics"]["mtbf"]["high"] is None
    assert warns(result, "only a lower bound")
    assert "no_outage" in codes(result)
    json.dumps(result.to_dict(), allow_nan=False)


def test_refused_candidates_are_left_out_and_counted():
    result = quickly(pumps(need=2, minimize="cost"))
    assert result.best.parameters == {"n": 2}
    assert result.run.refused_candidates == 1
    assert warns(result, "n = 1")
    with pytest.raises(sim.RamsimError, match="no candidate can be run. With n = 1"):
        quickly(pumps({"n": {"choices": [1]}}, need=2, minimize="cost"))


def test_exact_and_simulated_candidates_compete():
    """A crew that is short of members rules out the formulas, and a Weibull life rules out the chain."""
    unit = {"count": 2, "life": {"weibull": {"shape": 2, "scale": 1}}}
    unit["repair"] = {"time": {"exponential": {"mean": 0.5}}, "crew": "fitters"}
    scenario = {"format": 1, "horizon": 3, "parameters": {"n": 1}, "components": {"unit": unit}}
    scenario |= {"system": {"parallel": ["unit"]}, "crews": {"fitters": {"size": "$n"}}}
    scenario["optimize"] = {"vary": {"n": {"choices": [1, 2]}}, "maximize": "availability"}
    result = quickly(scenario, simulate=False)
    assert result.best.parameters == {"n": 2}
    assert (result.best.exact, result.start.exact) == (True, False)
    assert result.best.gain["availability"].low > 0


@pytest.mark.parametrize("algorithm", ["nsga2", "mopso"])
def test_a_front_spans_the_trade_off(algorithm):
    """Above a rate of 2, both objectives get worse; below 0.7, the cost breaks its limit."""
    scenario = rate_for_sale(minimize="cost", maximize="reliability", subject_to={"cost": {"max": 0.7 + 4 / 0.7}})
    result = quickly(scenario, algorithm=algorithm, effort=0.04)
    rates = [each.parameters["rate"] for each in result.front]
    assert result.run.algorithm == algorithm and len(rates) >= 10
    assert 0.7 <= min(rates) < 0.85 and 1.6 < max(rates) < 2.4
    for rate, each in zip(rates, result.front, strict=True):
        found = each.metrics["reliability"]
        assert abs(found.mean - poisson.pmf(0, rate)) < 4 * found.std_error


@pytest.mark.parametrize("aims", [{}, {"minimize": ["cost", "failures"]}])
def test_an_interrupted_search_resumes_to_the_same_answer(tmp_path, monkeypatch, aims):
    monkeypatch.setattr("sim.running.simulator._REPORT_SECONDS", 0)
    scenario, options = rate_for_sale(**aims), {"algorithm": "mopso" if aims else "auto"}

    def interrupt(progress):
        if progress.stage == "searching" and progress.candidates >= 40:
            raise KeyboardInterrupt

    stopped = quickly(scenario, out=tmp_path, progress=interrupt, **options)
    assert stopped.run.stopped_by == "interrupt" and stopped.feasible and {"interrupted", "resumable"} <= codes(stopped)
    with pytest.raises(sim.RamsimError, match="unfinished study that differs in: seed"):
        quickly(scenario, out=tmp_path, seed=2, **options)
    resumed = quickly(scenario, out=tmp_path, seed=None, **options)
    assert resumed.run.resumed and not (tmp_path / "checkpoint.json").exists()
    assert answer(resumed) == answer(quickly(scenario, workers=2, **options))


def test_a_time_limit_gives_the_best_so_far():
    result = quickly(AGE, effort=100, max_seconds=0.3)
    assert result.run.stopped_by == "time" and result.best and warns(result, "only the best so far")


@pytest.mark.parametrize("text", ["", "[]", '{"checkpoint_format": 2}', '{"checkpoint_format": 2, "sett'])
def test_a_damaged_checkpoint_is_named_and_kept(tmp_path, text):
    (tmp_path / "checkpoint.json").write_text(text)
    with pytest.raises(sim.RamsimError, match="checkpoint.json is damaged"):
        quickly(SPARES, out=tmp_path)
    assert (tmp_path / "checkpoint.json").read_text() == text


@pytest.mark.parametrize(
    ("aims", "options", "message"),
    [
        ({"minimize": "costrate"}, {}, "optimize.minimize: unknown metric 'costrate'; did you mean 'cost_rate'"),
        ({"minimize": "cost", "subject_to": {"MTBF": {"min": 1}}}, {}, "subject_to: .* did you mean 'mtbf'"),
        ({"maximize": "throughput"}, {}, "throughput needs a demand"),
        ({"minimize": "cost"}, {"algorithm": "mopso"}, "only one objective"),
        ({"minimize": "cost"}, {"algorithm": "nsga"}, "did you mean 'nsga2'"),
        ({"minimize": "cost"}, {"effort": math.nan}, "effort is nan"),
        ({"minimize": "cost"}, {"replications": 5}, "from 32"),
    ],
)
def test_bad_input_is_named(aims, options, message):
    with pytest.raises(sim.RamsimError, match=message):
        quickly(pumps(**aims), **options)


def test_the_command_saves_a_best_scenario_that_runs(ramsim):
    found = ramsim("optimize", SPARES, "--json", "--out", "found").json()
    assert found["best"]["parameters"] == {"standby": 3, "shelf": 2} and found["front"] == []
    assert sim.load("found/best.json").parameters == {"standby": 3, "shelf": 2}
    assert sim.load("found/result.json").optimize
    assert Path("found/search-shelf.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_says_when_nothing_is_feasible(ramsim):
    scenario = pumps({"n": {"choices": [1, 2]}}, minimize="cost", subject_to={"reliability": {"min": 0.999}})
    Path("pumps.json").write_text(json.dumps(scenario))
    outcome = ramsim("optimize", "pumps.json")
    assert outcome.status == 1
    assert "at the closest, n = 2, reliability is 0.99 but must be at least 0.999" in " ".join(outcome.out.split())
