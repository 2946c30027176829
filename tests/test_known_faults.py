"""Faults that other simulators have shipped, one test for each."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sim
from sim.engines.compiled import CompiledEngine
from sim.engines.histories import Event, SystemTotal
from sim.engines.simpy import SimpyEngine

ENGINES = {"simpy": SimpyEngine, "compiled": CompiledEngine}
WEARING = {"life": {"weibull": {"shape": 2, "scale": 10}}, "repair": {"time": {"exponential": {"mean": 2}}}}


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


def scenario(horizon, components, **keys):
    return {"format": 1, "horizon": horizon, "components": components, "system": {"parallel": [*components]}, **keys}


def histories(engine, source, count=1, seed=1):
    return ENGINES[engine](sim.load(source).plant).run(seed, 0, count, log=True)


def times(run, event):
    return run.log["time"][run.log["event"] == event].tolist()


def simulate(engine, source, replications=1, workers=1):
    return sim.simulate(source, engine=engine, replications=replications, seed=1, workers=workers)


def test_a_repair_does_not_reset_other_failure_modes(engine):
    modes = {"leak": {"life": 4, "repair": {"time": 1}}, "wear": {"life": 10, "repair": {"time": 1}}}
    run = histories(engine, scenario(14, {"pump": {"modes": modes}}))
    assert times(run, Event.FAILED) == [4, 9, 12]  # it wears out after 10 of running and 2 of mending leaks


def test_a_repaired_unit_does_not_stay_down(engine):
    pump = {"count": 2, "life": 4, "repair": {"time": 1, "crew": "fitters"}}
    source = scenario(8, {"pump": pump}, system={"series": ["pump"]}, crews={"fitters": {"size": 1}})
    result = simulate(engine, source)
    assert [unit["downtime"].mean for unit in result.units.values()] == [1, 2]
    assert result.metrics["end_availability"].mean == 1


def test_two_crews_are_not_sent_to_one_job(engine):
    pump = {"life": 4, "repair": {"time": 2, "cost": 100, "crew": "fitters"}}
    result = simulate(engine, scenario(8, {"pump": pump}, crews={"fitters": {"size": 2}}))
    assert result.crews["fitters"]["jobs"].mean == 1
    assert result.crews["fitters"]["utilisation"].mean == 2 / (2 * 8)
    assert result.metrics["cost"].mean == 100


def test_maintenance_downtime_counts_from_the_start_of_work_not_from_dispatch(engine):
    source = scenario(
        10,
        {"pump": {"count": 2, "life": 1000}},
        crews={"fitters": {"size": 1}},
        maintenance=[{"units": ["pump"], "at": [1], "do": {"time": 3, "crew": "fitters"}}],
    )
    result = simulate(engine, source)
    assert result.crews["fitters"]["waiting_time"].mean == 3
    assert [unit["downtime"].mean for unit in result.units.values()] == [3, 3]
    assert result.metrics["downtime"].mean == 0


def test_calendar_maintenance_does_not_drift(engine):
    task = {"units": ["pump"], "every": 0.1, "do": {"time": {"uniform": {"low": 0.01, "high": 0.09}}}}
    run = histories(engine, scenario(300, {"pump": {"life": 1000}}, maintenance=[task]))
    np.testing.assert_allclose(times(run, Event.TASK_STARTED), np.arange(1, 3001) / 10, rtol=1e-15)


def test_a_cold_spare_does_not_age_from_time_0(engine):
    source = scenario(30, {"duty": {"life": 10}, "spare": {"life": 7}}, system={"standby": {"of": ["duty", "spare"]}})
    assert times(histories(engine, source), Event.FAILED) == [10, 17]


def test_a_normal_repair_time_is_never_negative(engine):
    pump = {"life": 1, "repair": {"time": {"normal": {"mean": 1, "sd": 3}}}}  # 37% of this normal lies below 0
    run = histories(engine, scenario(8000, {"pump": pump}))
    ends = times(run, Event.REPAIR_ENDED)
    lengths = np.subtract(ends, times(run, Event.REPAIR_STARTED)[: len(ends)])
    assert lengths.min() > 0
    assert stats.kstest(lengths, stats.truncnorm(-1 / 3, math.inf, loc=1, scale=3).cdf).pvalue > 1e-4


def test_seeds_1_and_2_share_no_history(engine):
    source = scenario(50, {"pump": WEARING})
    one, other = (set(times(histories(engine, source, 200, seed), Event.FAILED)) for seed in (1, 2))
    assert min(len(one), len(other)) > 600
    assert not one & other


def test_results_do_not_change_with_the_number_of_workers(engine):
    source = scenario(50, {"pump": {"count": 2, **WEARING}})
    replications = 20_000 if engine == "compiled" else 600
    alone, shared = (simulate(engine, source, replications, workers).to_dict() for workers in (1, 3))
    assert (alone.pop("run")["workers"], shared.pop("run")["workers"]) == (1, 3)
    assert alone == shared


def test_the_interval_is_not_1_to_1_when_no_outage_was_seen(engine):
    pump = {"life": {"exponential": {"mean": 1e9}}, "repair": {"time": 5}}
    result = simulate(engine, scenario(10, {"pump": pump}), 100)
    assert result.metrics["failures"].mean == 0
    for name in ("availability", "end_availability", "reliability"):
        assert result.metrics[name].low < 0.975  # 100 clean histories cannot rule out a chance of 0.03
        assert result.metrics[name].high == 1
    assert any("No system failure" in warning or "No outage" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("keys", "settings", "named"),
    [
        ({"parameters": {"life": 5, "unused": 1}}, {}, "unused"),
        ({"parameters": {"life": 5}}, {"lief": 6}, "lief"),
        ({"parameters": {"life": 5}, "warmup": 2}, {}, "warmup"),
        ({"parameters": {"life": 5}, "costs": {"down_time": 2}}, {}, "down_time"),
    ],
)
def test_a_parameter_is_not_silently_ignored(keys, settings, named):
    with pytest.raises(sim.RamsimError, match=named):
        sim.load(scenario(10, {"pump": {"life": "$life"}}, **keys), **settings)


def test_a_parameter_that_is_set_reaches_the_engine(engine):
    loaded = sim.load(scenario(10, {"pump": {"life": "$life"}}, parameters={"life": 5}), life=7)
    assert simulate(engine, loaded).metrics["downtime"].mean == 3


@pytest.mark.parametrize("replications", [1, 20])
@pytest.mark.parametrize("life", [1000, {"exponential": {"mean": 1e12}}])
def test_no_nan_where_no_finite_answer_exists(engine, life, replications, ramsim):
    pump = {"life": life, "repair": {"time": 1, "crew": "fitters", "spare": "kit"}}
    source = scenario(10, {"pump": pump}, crews={"fitters": {"size": 1}}, stores={"kit": {"stock": 1}})
    Path("quiet.json").write_text(json.dumps(source), encoding="utf-8")
    command = ["run", "quiet.json", "--engine", engine, "--replications", replications, "--seed", 1, "--workers", 1]
    result = ramsim(*command, "--json").json()  # which refuses NaN and Infinity
    assert result["metrics"]["failures"]["mean"] == 0
    assert not {"mtbf", "mean_outage"} & set(result["metrics"])
    assert "fill_rate" not in result["stores"]["kit"]
    assert "mean_wait" not in result["crews"]["fitters"]
    assert not {"nan", "inf"} & set(ramsim(*command).out.lower().split())


@pytest.mark.parametrize("warm_up", [0, 12])
def test_uptime_and_downtime_add_up_to_the_horizon(engine, warm_up):
    task = {"units": ["pump"], "every": 7, "do": {"time": 2}}  # under way at the horizon
    source = scenario(50, {"pump": WEARING}, maintenance=[task], warm_up=warm_up)
    run = histories(engine, source, 50)
    uptimes = []
    for number in range(50):
        log = run.log[run.log["history"] == number]
        changes = log[np.isin(log["event"], [Event.SYSTEM_FAILED, Event.SYSTEM_STOPPED, Event.SYSTEM_UP])]
        is_up = np.append(True, changes["event"] == Event.SYSTEM_UP)
        uptimes.append(np.diff(np.clip([0, *changes["time"], 50], warm_up, 50))[is_up].sum())
    np.testing.assert_allclose(uptimes + run.rows[:, SystemTotal.DOWNTIME], 50 - warm_up)
    metrics = simulate(engine, source, 50).metrics
    assert metrics["availability"].mean * (50 - warm_up) == pytest.approx(np.mean(uptimes))
    assert metrics["availability"].mean + metrics["unavailability"].mean == pytest.approx(1)
