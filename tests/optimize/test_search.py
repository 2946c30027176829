import json
import math
import re
import shutil
import statistics
from pathlib import Path

import pytest
from scipy.stats import binom, poisson

import sim
from analysis.optimize import OptimizeResult, SearchProgress, optimize
from benchmarks.optimize import LEAST_COST_RATE, cost_rate
from sim.running.simulator import Simulator

CASES = Path(__file__).parent.parent / "cases"
AGE, SPARES = CASES / "search_age.yaml", CASES / "search_spares.yaml"
RELEASED = Path(__file__).parent.parent / "promises" / "format_1" / "optimize.json"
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


def test_the_gain_covers_where_a_few_histories_carry_it():
    """A third kit seldom matters, and then by much. Over 32 batches of histories, the interval covered 79%."""
    data = sim.load("pump_station", kits=2).to_dict()
    scenario = sim.load(data | {"optimize": {"vary": {"kits": {"choices": [3]}}, "maximize": "availability"}})
    runs = 100
    results = [quickly(scenario, seed=seed, effort=1e-6, replications=512) for seed in range(runs)]
    gains = [result.best.gain["availability"] for result in results]
    truth = statistics.mean(gain.mean for gain in gains)  # its error is a tenth of one run's
    assert sum(gain.low <= truth <= gain.high for gain in gains) >= binom.ppf(0.001, runs, 0.95)


def interrupt_at(stage):
    def interrupt(progress):
        if progress.stage == stage and not raised:
            raised.append(progress)
            raise KeyboardInterrupt

    raised = []
    return interrupt


@pytest.fixture
def every_report(monkeypatch):
    monkeypatch.setattr("sim.running.simulator._REPORT_SECONDS", 0)


def test_a_checkpoint_with_one_digit_changed_is_refused(tmp_path, every_report):
    quickly(rate_for_sale(), simulate=False, out=tmp_path, progress=interrupt_at("racing"))
    file = tmp_path / "checkpoint.json"
    changed = re.sub(r'("mean": \d\.)(\d)', lambda m: m[1] + str(9 - int(m[2])), file.read_text(), count=1)
    file.write_text(changed)
    with pytest.raises(sim.RamsimError, match="checkpoint.json is damaged"):
        quickly(rate_for_sale(), simulate=False, out=tmp_path)
    assert file.read_text() == changed


def test_exact_answers_are_not_calculated_again(tmp_path, monkeypatch, every_report):
    scenario, states = pumps(minimize="cost"), []
    quickly(scenario, simulate=False, out=tmp_path, progress=interrupt_at("confirming"))
    solved = []
    monkeypatch.setattr("analysis.optimize.evaluator.calculated", lambda *_, thorough: solved.append(thorough))
    result = quickly(scenario, simulate=False, out=tmp_path, progress=states.append)
    assert result.run.exact_candidates == 5 and False not in solved
    assert states[0].stage == "resuming" and all(isinstance(state, SearchProgress) for state in states)


def test_an_unfinished_search_does_not_say_that_maintenance_does_not_pay(every_report):
    scenario = sim.load(AGE).to_dict() | {"horizon": 10_000, "warm_up": 0}
    scenario["components"]["bearing"]["life"] = {"exponential": {"mean": 1000}}
    scenario["optimize"]["vary"]["replace_at"] = {"choices": [100, 200]}
    assert quickly(scenario, simulate=False).maintenance_pays is False
    assert quickly(scenario, simulate=False, progress=interrupt_at("racing")).maintenance_pays is None


@pytest.mark.parametrize(
    "vary", [{"min": -1e308, "max": 1e308}, {"min": -1e308, "max": 1e308, "integer": True}, {"min": 1e-9, "max": 1e308}]
)
def test_a_range_too_wide_for_arithmetic_is_named(ramsim, vary):
    Path("wide.json").write_text(json.dumps(rate_for_sale(vary)))
    outcome = ramsim("optimize", "wide.json")
    assert outcome.status == 2
    assert "optimize.vary.rate" in outcome.err and f"from {vary['min']:g} to 1e+308" in outcome.err


def test_large_races_keep_few_values_and_the_same_answer(monkeypatch):
    whole, held, samples = quickly(SPARES, effort=0.1), [], Simulator.samples

    def watched(*arguments):
        held.append(0)
        for sample in samples(*arguments):
            held[-1] += len(sample.values["cost"])
            yield sample

    monkeypatch.setattr(Simulator, "samples", watched)
    for module in ("racing", "confirming"):
        monkeypatch.setattr(f"analysis.optimize.{module}._MOST_VALUES", 4000)
    grouped = quickly(SPARES, effort=0.1)
    assert max(held) < 2 * 4000 < whole.run.confirmation_replications
    assert grouped.best.parameters == whole.best.parameters
    ours, theirs = grouped.best.gain["cost"], whole.best.gain["cost"]
    assert abs(ours.mean - theirs.mean) < 4 * theirs.std_error
    assert ours.high - ours.low == pytest.approx(theirs.high - theirs.low, rel=0.2)


def test_a_first_population_is_simulated_together(monkeypatch):
    sizes, samples = [], Simulator.samples
    monkeypatch.setattr(
        Simulator, "samples", lambda self, cases, *rest: sizes.append(len(cases)) or samples(self, cases, *rest)
    )
    quickly(rate_for_sale())
    assert sizes[0] >= 10


@pytest.mark.parametrize("aim", [{"minimize": "unavailability"}, {"maximize": "mtbf"}])
def test_a_rare_event_search_agrees_with_the_exact_answer(aim):
    unit = {"count": 3, "life": {"exponential": {"mean": 1e4}}, "repair": {"time": {"exponential": {"mean": "$mttr"}}}}
    scenario = {"format": 1, "horizon": 1000, "parameters": {"mttr": 8}, "components": {"unit": unit}}
    scenario |= {"system": {"parallel": ["unit"]}, "optimize": {"vary": {"mttr": {"choices": [8, 2, 4]}}, **aim}}
    (metric,), forced, exact = aim.values(), quickly(scenario, rare=True), quickly(scenario, simulate=False)
    assert forced.best.parameters == exact.best.parameters == {"mttr": 2}
    for found, truth in ((forced.best.metrics, exact.best.metrics), (forced.best.gain, exact.best.gain)):
        assert abs(found[metric].mean - truth[metric].mean) < 4 * found[metric].std_error < truth[metric].mean


def test_doubts_about_a_forced_loser_reach_the_user(monkeypatch):
    monkeypatch.setattr("sim.estimates.estimator.LEAST_WEIGHTED_SAMPLE", math.inf)
    scenario = pumps({"n": {"choices": [3, 4, 5]}}, minimize="cost")
    result = quickly(scenario, rare=True)
    assert any(each.code == "uneven_weights" and "one of 4 such candidates" in each for each in result.notices)


def test_a_policy_is_simulated_and_left_out_of_no_maintenance():
    def service(operator):
        yield operator.timeout(0.1)
        operator.units["unit"].order("service", sim.Job(time=0, cost=100))

    result = quickly(rate_for_sale({"choices": [0.5, 2]}), simulate=False, effort=1e-4, policy=service)
    assert result.run.exact_candidates == 0 and result.best.metrics["cost"].low > 100
    assert result.without_maintenance.metrics["cost"].high < 10 and result.maintenance_pays is False


@pytest.fixture
def released(tmp_path):
    """A folder as version 0.1.0 saved it, whose result lists no files."""
    shutil.copy(RELEASED, tmp_path / "result.json")
    saved = json.loads(RELEASED.read_text())
    best = saved["scenario"] | {"parameters": saved["best"]["parameters"]}
    (tmp_path / "best.json").write_bytes((json.dumps(best, indent=2) + "\n").encode())
    (tmp_path / "tried.csv").write_bytes("\ufeffmttr,cost,replications\r\n10,3.5,0\r\n5,2.5,0\r\n20,1.5,0\r\n".encode())
    return tmp_path


def test_a_released_folder_loads_with_what_was_tried_and_can_be_replaced(released):
    assert [each.means["cost"] for each in OptimizeResult.load(released).tried] == [3.5, 2.5, 1.5]
    result = quickly(pumps(minimize="cost"), simulate=False, out=released)
    assert sim.load(released / "best.json").parameters == {"n": 1} and OptimizeResult.load(released) == result


@pytest.mark.parametrize("is_released", [True, False])
def test_an_edited_best_scenario_is_kept(released, is_released):
    if not is_released:
        OptimizeResult.load(released).save(released)
    edited = (released / "best.json").read_text().replace("1000,", "2000,")
    (released / "best.json").write_text(edited)
    with pytest.raises(sim.RamsimError, match="best.json would be overwritten"):
        quickly(pumps(minimize="cost"), out=released)
    quickly(pumps(minimize="cost", maximize="reliability"), simulate=False, out=released)
    assert (released / "best.json").read_text() == edited


@pytest.mark.parametrize("name", ["result.json", "best.json", "candidates.csv", "tried.csv"])
def test_a_users_own_file_is_refused(tmp_path, name):
    (tmp_path / name).write_text("role,cost,replications\n" if name.endswith("csv") else json.dumps(pumps()))
    with pytest.raises(sim.RamsimError, match=f"{name} would be overwritten"):
        quickly(pumps(minimize="cost"), out=tmp_path)
