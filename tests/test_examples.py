"""The shipped examples, against the papers' figures and formulas worked out here."""

import math

import pytest
from scipy import stats

import scenarios
import sim


def metrics_of(name, replications=20_000, **parameters):
    scenario = sim.load(name, **parameters)
    return sim.simulate(scenario, replications=replications, seed=1, engine="compiled", workers=1).metrics


def assert_agrees(estimate, value):
    assert abs(estimate.mean - value) <= 4.5 * estimate.std_error + 1e-9 * value


@pytest.mark.parametrize("name", scenarios.names())
def test_example_is_described_and_gives_the_same_on_both_engines(name):
    scenario = sim.load(name)
    assert scenario.name and scenario.description
    assert not scenario.warnings
    simpy, compiled = (
        sim.simulate(scenario, replications=10, seed=1, engine=engine, workers=1) for engine in ("simpy", "compiled")
    )
    for metric in ("unavailability", "unit_failures", "cost"):
        assert simpy.metrics[metric].mean == pytest.approx(compiled.metrics[metric].mean)


def test_compressor_follows_the_printed_schedule():
    metrics = metrics_of("compressor")
    assert metrics["tasks"].mean == pytest.approx(28, abs=0.2)  # a job is skipped for a part under repair
    assert metrics["availability"].mean == pytest.approx(0.986, abs=0.001)
    # The paper's formula lets parts age during their jobs, so it is a little high.
    assert metrics["cost"].mean == pytest.approx(712_524, rel=0.02)


@pytest.mark.parametrize(("exponent", "reliability"), [(1.5, 0.980379), (0, 0.999031)])
def test_panel_reliability(exponent, reliability):
    assert_agrees(metrics_of("panel", 100_000, exponent=exponent)["reliability"], reliability)


@pytest.mark.parametrize(("standby", "shelf"), [(3, 2), (3, 0), (0, 0)])
def test_spares_cost_follows_from_erlang_lives(standby, shelf):
    delays = [0.01 * min(i, standby) + 0.1 * max(0, i - standby) for i in range(standby + shelf + 1)]
    down = 1 - sum(stats.gamma.cdf(1 - delay, i + 1, scale=1 / 4) for i, delay in enumerate(delays)) / 4
    cost = (0 if standby else 3) + 1000 * down + 1.5 * shelf + 10 * (standby + shelf)
    assert_agrees(metrics_of("spares", standby=standby, shelf=shelf)["cost"], cost)


def test_placement_cost_and_reliability():
    def hazard(time):
        return (0.1 * time) ** 2 + (0.01 * time) ** 0.5

    failures_each = 4 * hazard(0.2321) + hazard(1.160397 - 4 * 0.2321)
    assert_agrees(metrics_of("placement")["cost"], 0.04 + 4 * 0.44 + 0.74 * failures_each)
    assert_agrees(metrics_of("placement", span=0.232, repair_time=1)["reliability"], 0.95031)


def test_allocation_availability_and_cost():
    repairable = [(0.002 / (0.002 + mu)) ** 2 for mu in (0.2, 0.45, 0.4, 0.2, 0.4)]  # in steady state long before 100 h
    availability = (1 - (1 - math.exp(-0.07)) ** 3) ** 5 * math.prod(1 - down for down in repairable)
    metrics = metrics_of("allocation", 100_000)
    assert_agrees(metrics["end_availability"], availability)
    assert_agrees(metrics["cost"], 353.97606621)


def test_pump_station_is_worse_without_its_standby():
    with_standby, without = (metrics_of("pump_station", 500, pumps=pumps)["availability"] for pumps in (3, 2))
    assert without.high < with_standby.low


def test_panel_policy_agrees_with_the_recursion_over_ages_and_conditions():
    metrics = metrics_of("panel_policy")
    for name, value in {"unit_failures": 9.41764935, "tasks": 8.58823704, "cost": 156.302926}.items():
        assert_agrees(metrics[name], value)


def test_panel_policy_never_reaches_the_printed_limit():
    assert metrics_of("panel_policy", 1000, limit=0.2144)["tasks"].mean == 0


def test_safety_valves_tested_together_leave_the_line_unprotected():
    together, staggered = (metrics_of("safety_valves", 2000, stagger=share)["planned_stops"] for share in (0, 0.5))
    assert together.mean == pytest.approx(20, abs=1)
    assert staggered.high < 2


def test_wind_farm_delivers_more_with_a_spare_gearbox():
    with_spare, without = (metrics_of("wind_farm", 500, gearboxes=stock)["throughput"] for stock in (1, 0))
    assert without.high < with_spare.low


@pytest.mark.parametrize(("name", "is_said"), [("safety_valves", True), ("gas_plant", False), ("panel", False)])
def test_unavailability_is_called_pfd_only_where_it_may_be_one(name, is_said, ramsim):
    outcome = ramsim("run", name, "--replications", 20, "--seed", 1, "--workers", 1)
    assert outcome.status == 0
    assert ("probability of failure on demand" in " ".join(outcome.out.split())) == is_said
