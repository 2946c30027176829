"""The charts of a simulation show its numbers, and the timeline shows what happened."""

from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import scenarios
import sim
from analysis.report.canvas import charts_of, plot, render
from analysis.run.history import SYSTEM, State, rerun_history


def simulate(scenario, replications=None):
    return sim.simulate(scenario, replications=replications, seed=1, engine="simpy", workers=1)


def drawn(result, chart):
    return plot(result, chart, ax=Figure().add_subplot())


def single(life, repair=1, horizon=100):
    return {"horizon": horizon, "components": {"a": {"life": life, "repair": {"time": repair}}}, "system": "a"}


@pytest.fixture(scope="module")
def station():
    return simulate(scenarios.path("pump_station"), 20)


def test_every_chart_can_be_drawn(station):
    found = charts_of(station)
    assert {"reliability", "downtime", "cost", "downtime-spread", "cost-spread", "timeline", "outage"} <= set(found)
    assert all(b"</svg>" in render(chart, "svg") for chart in found.values())


def test_cost_bars_add_up_to_the_cost(station):
    assert sum(bar.get_width() for bar in drawn(station, "cost").patches) == pytest.approx(station.metrics["cost"].mean)


def test_a_history_worked_by_hand():
    valve = {"life": 10, "hidden": True, "repair": {"time": 3, "crew": "fitter"}}
    pump = {"life": 14, "repair": {"time": 5, "crew": "fitter"}}
    scenario = {
        "horizon": 25,
        "components": {"valve": valve, "pump": pump},
        "crews": {"fitter": {"size": 1}},
        "maintenance": [{"units": ["valve"], "at": [15], "test": {"time": 1}}],
        "system": {"parallel": ["valve", "pump"]},
    }
    spells = rerun_history(simulate(scenario)).spells
    assert spells[0] == [
        (0, 10, State.RUNNING),
        (10, 15, State.HIDDEN),
        (15, 16, State.MAINTENANCE),
        (16, 19, State.WAITING),
        (19, 22, State.REPAIR),
        (22, 25, State.RUNNING),
    ]
    assert spells[SYSTEM] == [(0, 14, State.RUNNING), (14, 19, State.FAILED), (19, 25, State.RUNNING)]


@pytest.mark.parametrize("name", ["gas_plant", "safety_valves"])
def test_the_spells_add_up_to_the_downtime_of_the_same_history(name):
    result = simulate(scenarios.path(name), 1)
    history = rerun_history(result)
    for unit, row in enumerate(result.units.values()):
        out = [each for each in history.spells[unit] if each.state not in (State.RUNNING, State.IDLE, State.STARTING)]
        counted = sum(max(0, each.end - max(each.start, history.start)) for each in out)
        assert counted == pytest.approx(row["downtime"].mean)


def test_a_history_with_an_outage_is_preferred():
    history = rerun_history(simulate(single({"exponential": {"mean": 3000}}), 200))
    assert history.number > 0 and history.outages()


def test_a_crowded_history_is_shown_in_part():
    ax = drawn(simulate(single(9, horizon=10_000)), "timeline")
    start, end = ax.get_xlim()
    assert ax.get_title("left") == "Part of history 0" and 300 < end - start <= 600


def test_there_is_no_timeline_under_a_policy(station):
    assert "timeline" not in charts_of(replace(station, run=replace(station.run, policy="mine")))


def test_curves_that_show_nothing_give_way_to_bounds(station):
    assert list(charts_of(simulate(single({"exponential": {"mean": 1e12}}), 50))) == ["chances"]
    rare = replace(station, run=replace(station.run, rare=True))
    assert next(iter(charts_of(rare))) == "chances" and "reliability" not in charts_of(rare)
    assert drawn(rare, "chances").get_xscale() == "log"


def test_a_curve_near_one_is_drawn_as_its_distance_from_one():
    result = simulate(single({"exponential": {"mean": 15_000}}), 2500)
    ax = drawn(result, "reliability")
    assert ax.get_ylabel() == "unreliability"
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(1 - result.metrics["reliability"].mean)


def test_many_units_are_cut_to_the_largest_and_the_rest():
    part = {"life": {"exponential": {"mean": 1000}}, "repair": {"time": 1}, "count": 300}
    result = simulate({"horizon": 100, "components": {"$a_$": part}, "system": {"series": ["$a_$"]}}, 3)
    labels = [label.get_text() for label in drawn(result, "downtime").get_yticklabels()]
    assert len(labels) == 11 and labels[-1] == "the rest (290 units)"
    assert all(b"$a_$." in render(charts_of(result)[name], "svg") for name in ("downtime", "timeline"))
