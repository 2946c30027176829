"""What a stress test takes, how it simulates, and what it gives when it is stopped or saved."""

import io
import json
import math

import pytest
from matplotlib.figure import Figure
from rich.console import Console
from scipy import stats

import ramsim
from analysis.report.canvas import charts_of
from analysis.stress import stages, study
from analysis.stress.cases import stated_case
from analysis.stress.evaluator import work_of
from analysis.stress.text import summarise
from sim.running.simulator import Simulator
from tests.stress.test_stress import assert_covers, poisson, uniform

QUICK = {"seed": 1, "effort": 0.005, "engine": "compiled"}
LIMITS = {"cost": {"max": 5}}


def two_designs(**section):
    return {name: poisson({"x": 1, "y": 1}, "$x", cost, **section) for name, cost in (("a", "$y"), ("b", "2 * $y"))}


def shown(result, folder):
    """The text, once every chart and the page have been made, and the result has loaded whole."""
    for chart in charts_of(result):
        assert result.plot(chart, ax=Figure().add_subplot()).has_data()
    result.report(folder / "page.html")
    assert ramsim.load_result(result.save(folder)) == result
    Console(file=(text := io.StringIO()), width=150).print(summarise(result))
    return text.getvalue()


def test_the_interval_of_a_change_covers_on_heavy_tails():
    """A third kit matters in few histories, and then greatly. Batch means covered this 79% of the time."""
    two, three = (ramsim.load("pump_station", kits=kits) for kits in (2, 3))
    long = ramsim.compare([two, three], metrics="availability", replications=200_000, seed=0, engine="compiled")
    truth, runs, covered = long.differences[0].estimate.mean, 120, 0
    effort = 515 * (2 * work_of(stated_case(two)) + work_of(stated_case(three))) * 6 / 5 / study.WORK
    for seed in range(runs):
        result = ramsim.stress(two, sweep={"kits": (2, 3)}, effort=effort, seed=seed, engine="compiled")
        case = result.policies[0].sweep[1]
        assert case.replications == 512
        covered += case.changes["availability"].low <= truth <= case.changes["availability"].high
    assert stats.binomtest(covered, runs, 0.95, alternative="less").pvalue > 0.01


def test_scenarios_come_as_paths_mappings_lists_or_by_name(tmp_path):
    scenario = poisson({}, 1)
    for name in "ab":
        (tmp_path / f"{name}.json").write_text(json.dumps(scenario.to_dict()))
    a, b = tmp_path / "a.json", str(tmp_path / "b.json")
    expected = ramsim.stress(scenario, **QUICK).policies[0].stated
    forms = [(a, "a"), (b, "b"), (scenario.to_dict(), "scenario"), ([a, b], "a b")]
    for given, names in [*forms, ({"horizon": scenario, "file": a, "data": scenario.to_dict()}, "horizon file data")]:
        found = ramsim.stress(given, **QUICK).policies
        assert [(each.name, each.stated) for each in found] == [(name, expected) for name in names.split()]
    for given, message in (([], "at least one"), ({}, "at least one"), (3, "expected a scenario")):
        with pytest.raises(ramsim.RamsimError, match=message):
            ramsim.stress(given)


def test_each_scenario_has_its_own_policy_which_sees_the_cases_parameters():
    def service(operator):
        yield operator.timeout(0.5)
        operator.units["unit"].order("service", ramsim.Job(time=0, cost="$fee"))

    unit = {"life": 9, "repair": {"time": 1, "cost": "$fee"}}  # it never fails
    scenario = ramsim.Scenario(horizon=1, parameters={"fee": 1}, components={"unit": unit}, system="unit")
    both, options = {"plain": scenario, "served": scenario}, {"effort": 1e-5, "seed": 1, "workers": 1}
    plain, served = ramsim.stress(
        both, policy={"served": service}, sweep={"fee": (2, 4, 2)}, metric="cost", **options
    ).policies
    assert [[case.metrics["cost"].mean for case in each.sweep] for each in (plain, served)] == [[0, 0], [2, 4]]
    assert (served.standing["cost"].regret.mean, plain.standing["cost"].regret.mean) == (4, 0)


def test_bisections_go_in_batches_and_do_not_disturb_each_other(monkeypatch):
    batches, samples = [], Simulator.samples
    monkeypatch.setattr(Simulator, "samples", lambda *given: batches.append(len(given[1])) or samples(*given))
    unit = {"life": 10, "repair": {"time": "$x * $y"}}  # it fails once, so the downtime is x·y
    scenario = ramsim.Scenario(horizon=19, parameters={"x": 1, "y": 1}, components={"unit": unit}, system="unit")
    limits = {"downtime": {"max": 2}, "unavailability": {"max": 0.04}}
    found = ramsim.stress(scenario, sweep={"x": (0.5, 3, 2), "y": (0.5, 3, 2)}, require=limits, **QUICK).policies[0]
    assert [each.value for each in found.break_points] == pytest.approx([2, 0.76] * 2, abs=1e-6)
    assert batches[2:26] == [4] * 24  # after the sweep and the scan: two axes, two requirements


@pytest.mark.parametrize("sweep", [{"x": (1, 2, 2)}, {"x": (1, 2, 2), "y": (1, 2, 2)}])
@pytest.mark.parametrize(
    ("stage", "verdicts"),
    [("swept_cases", "undecided undecided"), ("propagate", "holds undecided"), ("break_points", "holds holds")],
)
def test_a_stopped_test_has_the_finished_parts(stage, verdicts, sweep, monkeypatch, tmp_path):
    """It is stopped as the second scenario begins the stage."""
    designs = two_designs(uncertain={"x": uniform(0.5, 1.5)}, require=LIMITS)
    options = QUICK | {"sweep": sweep, "draws": 64, "risk": 0.2}
    whole, calls, original = ramsim.stress(designs, **options), [], getattr(stages, stage)

    def interrupted(*given):
        if calls:
            raise KeyboardInterrupt
        return calls.append(1) or original(*given)

    monkeypatch.setattr(stages, stage, interrupted)
    result = ramsim.stress(designs, **options)
    assert whole.passed and result.run.partial and result.notices[0].code == "interrupted"
    assert [each.verdict for each in result.policies] == verdicts.split()
    assert [each.stated for each in result.policies] == [each.stated for each in whole.policies]
    assert result.policies[0].sweep == whole.policies[0].sweep and not result.policies[1].break_points
    text = shown(result, tmp_path)
    assert "stopped early" in text and ("undecided" in text) == ("undecided" in verdicts)


def test_a_test_stopped_within_the_stated_values_decides_nothing(tmp_path):
    result = ramsim.stress(two_designs(require=LIMITS), engine="simpy", workers=1, max_seconds=0.2, seed=1)
    assert [(each.verdict, each.tornado) for each in result.policies] == [("undecided", ())] * 2
    assert all(each.stated.metrics["cost"].high < 5 for each in result.policies)
    assert result.notices[0].code == "time_limit" and "too close" not in shown(result, tmp_path)


def test_repeating_a_test_that_is_always_stopped_gives_the_unbroken_one(tmp_path):
    designs, sittings = two_designs(uncertain={"x": uniform(0.5, 3)}, require=LIMITS), 1
    options = QUICK | {"draws": 64}
    whole = ramsim.stress(designs, **options)
    while (result := ramsim.stress(designs, max_seconds=whole.run.seconds / 6, out=tmp_path, **options)).run.partial:
        sittings += 1
    assert sittings > 1 and (result.policies, result.run.cases) == (whole.policies, whole.run.cases)


def test_a_change_with_no_bounds_is_saved(tmp_path):
    result = ramsim.stress(poisson({}, 1e-9), metric="mtbf", **QUICK)
    assert result.policies[0].stresses[0].changes["mtbf"].low == -math.inf
    assert "unknown" in shown(result, tmp_path)


def test_the_draws_of_the_first_release_are_read_from_its_table(tmp_path):
    result = ramsim.stress(two_designs(uncertain={"x": uniform(0.5, 4)}, require=LIMITS), draws=64, **QUICK)
    data = json.loads((file := result.save(tmp_path)).read_text())
    file.write_text(json.dumps({key: each for key, each in data.items() if key not in ("draws", "files")}))
    assert ramsim.load_result(file).to_frame().equals(result.to_frame())


def pair(**section):
    unit = {"count": 2, "life": {"exponential": {"mean": "$life"}}, "repair": {"time": {"exponential": {"mean": 1}}}}
    return ramsim.Scenario(
        horizon=120,
        warm_up=20,
        parameters={"life": 1e5},
        components={"unit": unit},
        system={"parallel": ["unit"]},
        stress=section,
    )


def test_rare_outages_match_the_exact_answer():
    """Both units are down for a share 1/(1 + life)² of the time."""
    scenario = pair(uncertain={"life": uniform(4e4, 2e5)}, require={"unavailability": {"max": 1 / 8e4**2}})
    found = ramsim.stress(scenario, rare=True, draws=64, confidence=0.999, **QUICK).policies[0]
    assert_covers(found.stated.metrics["unavailability"], 1e-10, 5e-11)
    assert_covers(found.tornado[0].low.changes["unavailability"], 1 / 4.8e4**2 - 1e-10, 2e-10)
    assert_covers(found.requirements["unavailability"].risk.chance, 0.25, 0.55)
    assert_covers(found.spread["unavailability"].mean, 1 / (4e4 * 2e5), 1.5e-10)
    assert_covers(found.break_points[0], 8e4, 3e4)


def test_a_warning_about_any_forced_case_is_given_once(monkeypatch):
    monkeypatch.setattr("sim.estimates.estimator.LEAST_WEIGHTED_SAMPLE", 1e9)
    result = ramsim.stress(pair(), sweep={"life": (1e4, 2e4, 3)}, rare=True, **QUICK)
    assert ["other cases" in each for each in result.warnings if each.code == "uneven_weights"] == [False, True]
