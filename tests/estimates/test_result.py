import csv
import json
import math

import pytest

import sim


def run(life, replications=50, *, name="a", repair=2, **more):
    components = {name: {"life": life, "price": 7, "repair": {"time": repair, "cost": 3}}}
    scenario = {"horizon": 100, "components": components, "system": name, **more}
    return sim.simulate(scenario, replications=replications, seed=1, engine="simpy", workers=1)


def exponential(mean):
    return {"exponential": {"mean": mean}}


def all_estimates(result):
    groups = (result.units, result.blocks, result.crews, result.stores, result.percentiles)
    tables = [result.metrics, result.costs, *(table for group in groups for table in group.values())]
    return [estimate for table in tables for estimate in table.values()]


def test_no_outage_gives_bounds_and_a_warning():
    result = run(exponential(1e12), costs={"failure": 1000})
    assert result.metrics["availability"].low == pytest.approx(0.025 ** (1 / 50))
    assert result.metrics["reliability"].low == pytest.approx(0.025 ** (1 / 50))
    assert result.metrics["cost"].low == 7
    assert result.metrics["cost"].high > 7 + 1000 * 3 / 50
    assert result.metrics["planned_stops"] == sim.Estimate(0, 0, 0, 0)
    assert not {"mtbf", "mean_outage", "throughput"} & set(result.metrics)
    assert "No outage was seen in 50 histories" in result.warnings[0]


def test_a_scenario_without_randomness_is_exact_after_one_history():
    result = run(18, None, costs={"downtime": 0.1})
    assert (result.run.replications, result.run.stopped_by, result.warnings) == (1, "exact", ())
    assert result.metrics["unavailability"] == sim.Estimate(0.1, 0.1, 0.1, 0)
    assert (result.metrics["mtbf"].mean, result.metrics["mean_outage"].mean) == pytest.approx((18, 2))
    assert {name: cost.mean for name, cost in result.costs.items()} == {"purchase": 7, "repairs": 15, "downtime": 1}
    assert all(each.low == each.mean == each.high for each in all_estimates(result))
    reliability = dict(zip(result.curves.times, result.curves.reliability.mean, strict=True))
    assert (reliability[17.5], reliability[18]) == (1, 0)
    assert run(18, 77).metrics["unavailability"] == result.metrics["unavailability"]


def test_throughput_is_a_share_of_the_demand_after_the_warm_up():
    scenario = {
        "horizon": 9,
        "warm_up": 1,
        "components": {"a": {"life": 100, "capacity": 5}},
        "system": "a",
        "demand": {"values": [4, 10], "step": 2},
    }
    metrics = sim.simulate(scenario, engine="simpy").metrics
    assert metrics["unserved"].mean == pytest.approx(20)
    assert metrics["throughput"].mean == pytest.approx(36 / 56)


@pytest.mark.parametrize("example", ["pump_station", "spares"])
@pytest.mark.parametrize("replications", [1, 2, 40])
def test_a_saved_result_comes_back_whole_and_reruns(tmp_path, example, replications):
    result = sim.simulate(example, replications=replications, engine="compiled")
    assert all(0 <= each.low <= each.mean <= each.high and each.std_error >= 0 for each in all_estimates(result))
    assert math.fsum(cost.mean for cost in result.costs.values()) == pytest.approx(result.metrics["cost"].mean)
    path = result.save(tmp_path / "new" / "folder")
    json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)
    assert sim.Result.load(path) == sim.Result.load(path.parent) == result
    again = sim.simulate(path, replications=replications, seed=result.run.seed, engine="compiled")
    assert again.metrics == result.metrics


def test_tables_keep_names_as_text(tmp_path):
    result = run(exponential(30), name="=Pümpe")
    result.save(tmp_path)
    with (tmp_path / "units.csv").open(encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file))
    assert (row["unit"], float(row["mean"])) == ("'=Pümpe", result.units["=Pümpe"]["failures"].mean)
    assert result.to_frame("units").loc[("=Pümpe", "failures"), "mean"] == float(row["mean"])
    assert result.to_frame().loc["availability", "low"] == result.metrics["availability"].low
    assert result.to_frame("curves").loc[100, "reliability_high"] == result.curves.reliability.high[-1]
    assert result.to_frame("stores").empty
    with pytest.raises(sim.RamsimError, match="no table 'unit'"):
        result.to_frame("unit")


def test_saving_again_leaves_no_rows_of_the_earlier_result(tmp_path):
    sim.simulate("pump_station", replications=2, engine="compiled").save(tmp_path)
    (tmp_path / "blocks.csv").write_text("the user's own")
    run(18).save(tmp_path)
    assert len((tmp_path / "crews.csv").read_text(encoding="utf-8").splitlines()) == 1
    assert (tmp_path / "blocks.csv").read_text() == "the user's own"


def test_saving_into_a_file_is_refused(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(sim.RamsimError, match="is not a folder"):
        run(18).save(tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "mine"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("{", "not valid JSON"),
        ("[]", "no result_format"),
        ('{"result_format": 2}', "newer ramsim"),
        ('{"result_format": 1}', "is missing"),
    ],
)
def test_a_file_that_is_no_result_is_refused(tmp_path, text, complaint):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(sim.RamsimError, match=complaint):
        sim.Result.load(tmp_path)
