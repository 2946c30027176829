import json
import math

import numpy as np
import pytest

import sim
from analysis.compare import compare
from analysis.compare.text import headline
from benchmarks.compare import AGE_REPLACEMENT
from sim.estimates.pairing import paired_interval


def unit(life=100, repair=5, name="a", **more):
    component = {"life": {"exponential": {"mean": life}}, "repair": {"time": {"exponential": {"mean": repair}}}}
    return sim.Scenario(**{"horizon": 1000, "components": {name: component}, "system": name} | more)


def availability(life, repair, horizon=1000):
    rate = 1 / life + 1 / repair
    return 1 - repair / (life + repair) * (1 + math.expm1(-rate * horizon) / (rate * horizon))


def test_differences_match_the_closed_form_and_name_the_best():
    result = compare({str(repair): unit(repair=repair) for repair in (5, 4.9, 5.1)}, seed=1)
    for each in result.differences:
        truth = availability(100, float(each.alternative)) - availability(100, float(each.baseline))
        assert each.estimate.mean == pytest.approx(truth, abs=4 * each.estimate.std_error)
        assert each.estimate.high - each.estimate.low < 0.2 * abs(truth)
    assert headline(result) == "4.9 is better than all the others in availability."


def test_close_policies_need_ten_times_fewer_histories_than_independent_runs():
    policies = [sim.Scenario(**AGE_REPLACEMENT).with_parameters(age=age) for age in (500, 510)]
    paired = compare(policies, metrics="availability", replications=3000, seed=1).differences[0].estimate
    apart = [
        sim.simulate(each, replications=3000, seed=seed, control_variates=False)
        for seed, each in enumerate(policies, 2)
    ]
    assert sum(run.metrics["availability"].std_error ** 2 for run in apart) > 10 * paired.std_error**2


def test_equal_designs_are_seldom_told_apart_however_many_are_compared():
    designs = {name: unit(name=name) for name in "abcde"}
    results = [compare(designs, replications=100, confidence=0.8, seed=seed, workers=1) for seed in range(100)]
    wrong = sum(any(each.better for each in result.differences) for result in results)
    assert 3 <= wrong <= 20 + 3 * 4  # at most 20 are expected
    assert "share no unit's name" in results[0].warnings[0]


@pytest.mark.parametrize("up, down", [(0.001, 0), (0.005, 0.005), (0.02, 0.002), (0.05, 0.05), (0.3, 0), (0.5, 0.4)])
def test_intervals_cover_rare_and_skewed_differences(up, down):
    random, covered = np.random.default_rng(1), 0
    for _ in range(400):
        a, b = (random.exponential(size=1000) * (random.random(1000) < chance) for chance in (up, down))
        found = paired_interval(a, b, 3.0, 0.95)
        covered += found.low <= up - down <= found.high
    assert covered >= 400 * 0.95 - 3 * math.sqrt(400 * 0.95 * 0.05)


def test_designs_that_never_differ_are_not_called_equal():
    result = compare({"a": unit(life=1e9), "b": unit(life=2e9)}, replications=500, seed=1)
    (found,) = result.differences
    assert found.estimate.low < availability(2e9, 5) - availability(1e9, 5) < found.estimate.high
    assert headline(result) == "The histories cannot tell which is better in availability."
    assert "in only 0 of the histories" in result.warnings[0]


def test_a_saving_does_not_win_while_dear_failures_are_unseen():
    def design(life, price):
        component = {"life": {"exponential": {"mean": life}}, "price": price}
        return unit(components={"a": component}, costs={"failure": 1e9})

    result = compare({"cheap": design(1e8, 10), "sound": design(1e12, 20)}, metrics="cost", replications=500, seed=1)
    assert result.best == {"cost": None}
    assert result.differences[0].estimate.low < 10 - 1e9 * 1e-5


def test_identical_designs_are_the_same():
    assert headline(compare([unit(), unit()], replications=50, seed=1)) == "There is no difference in availability."


def test_time_units_are_converted():
    hours = unit(120, 6, horizon=2400, costs={"downtime": 1})
    days = unit(5, 0.25, horizon=100, time_unit="d", costs={"downtime": 24})
    result = compare({"h": hours, "d": days}, metrics=["downtime", "cost_rate", "cost"], replications=200, seed=1)
    for each in result.differences:
        assert result.metrics["d"][each.metric].mean == pytest.approx(result.metrics["h"][each.metric].mean)
        assert each.better is None


def test_different_periods_are_refused():
    with pytest.raises(sim.RamsimError, match="horizon of 1000 h and b one of 1000 d"):
        compare({"a": unit(), "b": unit(time_unit="d")})


def test_the_chosen_number_of_histories_repeats_the_result_on_any_workers():
    designs = [unit(), unit(repair=4)]
    first = compare(designs, seed=3, workers=2)
    assert compare(designs, seed=3, workers=1, replications=first.run.replications).differences == first.differences


@pytest.mark.parametrize(
    "words, names",
    [
        ("--set kits=1,3", ["kits=1", "kits=3"]),
        ("--set kits=1 --set fitters=2 --set kits=3", ["kits=1", "kits=3"]),
        ("--set kits=3", ["kits=2", "kits=3"]),
        ("--variant kits=1,fitters=2 --variant kits=3", ["kits=1 fitters=2", "kits=3"]),
    ],
)
def test_the_command_names_its_alternatives(ramsim, words, names):
    found = ramsim("compare", "pump_station", *words.split(), "-n", 20, "--json").json()["alternatives"]
    assert list(found) == names
    assert [each["parameters"]["kits"] for each in found.values()] == [int(name[5]) for name in names]


@pytest.mark.parametrize(
    "words, message",
    [
        ("", "two scenarios or more"),
        ("pump_station", "comes twice"),
        ("--set kit=1,2", "kits"),
        ("--set overhaul_age=4,000", "a comma separates values"),
        ("--set kits=1,fitters=2", "--variant"),
        ("--set kits=1,2 --metric mtbf", "choose from"),
        ("--set kits=1,2 --metric throughput", "has no demand"),
        ("--set kits=1,2 -n 1", "expected 2 to"),
    ],
)
def test_the_command_refuses_bad_input(ramsim, words, message):
    outcome = ramsim("compare", "pump_station", *words.split())
    assert outcome.status == 2
    assert message in outcome.err


def test_the_command_compares_files_and_saves_everything(ramsim, tmp_path):
    for name, repair in (("[red]$a$", 2), ("=b", 5)):
        (tmp_path / f"{name}.json").write_text(json.dumps(unit(repair=repair).to_dict()))
    outcome = ramsim("compare", "[red]$a$.json", "=b.json", "--seed", 1, "--out", "out", "--report", "page.html")
    assert outcome.out.startswith("[red]$a$ is better than =b in availability.")
    assert "'=b" in (tmp_path / "out/differences.csv").read_text()
    assert (tmp_path / "out/availability.png").stat().st_size > 1000
    assert "is better than =b" in (tmp_path / "page.html").read_text()
