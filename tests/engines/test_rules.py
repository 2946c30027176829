"""The rules of the scenario format, each on a small plant whose history was worked out by hand."""

import numpy as np
import pytest

from sim.engines.compiled import CompiledEngine
from sim.engines.histories import Columns, SystemTotal, UnitTotal
from sim.engines.simpy import SimpyEngine
from sim.io import load
from sim.model.errors import SimulationError
from tests.engines.audit import audit
from tests.engines.logs import describe

NEVER = {"life": 1000}


class Story:
    """One audited history. Without a `system`, the components are in parallel."""

    def __init__(self, engine_type, horizon, components, **scenario):
        scenario.setdefault("system", {"parallel": list(components)})
        self.plant = load({"format": 1, "horizon": horizon, "components": components, **scenario}).plant
        histories = engine_type(self.plant).run(1, 0, 1, log=True)
        audit(self.plant, histories)
        self.log = describe(self.plant, histories.log)
        self.row = histories.rows[0]

    def __getitem__(self, event):
        """The entries of one kind, without its name: "4 pump, 9 valve"."""
        entries = [entry.split() for entry in self.log]
        return ", ".join(" ".join([time, *rest]) for time, kind, *rest in entries if kind == event)

    def total(self, name):
        return pytest.approx(self.row[SystemTotal[name]])

    def of_units(self, name):
        return self.row[Columns(self.plant).units].reshape(-1, len(UnitTotal))[:, UnitTotal[name]].tolist()


@pytest.fixture(params=[SimpyEngine, CompiledEngine])
def tell(request):
    return lambda *arguments, **scenario: Story(request.param, *arguments, **scenario)


def unit(life, time=1, **repair):
    return {"life": life, "repair": {"time": time, **repair}}


def task(name, units="a", **keys):
    return {"name": name, "units": units.split(), **keys}


def test_a_repaired_unit_comes_back_and_events_at_the_horizon_happen(tell):
    story = tell(10, {"a": unit(4, 2)})
    assert story.log == [
        *["4 FAILED a", "4 REPAIR_STARTED a", "4 SYSTEM_FAILED"],
        *["6 REPAIR_ENDED a", "6 RUNNING a", "6 SYSTEM_UP"],
        *["10 FAILED a", "10 REPAIR_STARTED a", "10 SYSTEM_FAILED"],
    ]
    assert [story.total(name) for name in ("DOWNTIME", "FAILURES", "UP_AT_END", "FIRST_FAILURE")] == [2, 2, 0, 4]


def test_an_outage_counts_even_if_it_lasts_no_time(tell):
    story = tell(5, {"a": unit(4, 0)})
    assert (story["SYSTEM_FAILED"], story["SYSTEM_UP"], story.total("DOWNTIME")) == ("4", "4", 0)


def test_times_within_rounding_are_one_instant(tell):
    story = tell(0.3, {"a": unit(0.3)}, maintenance=[task("look", every=0.1, do={"restores": {"keep_age": 1}})])
    assert (story["TASK_STARTED"], story["FAILED"]) == ("0.1 a look, 0.2 a look", "0.3 a")


def test_nothing_at_or_before_the_warm_up_counts(tell):
    story = tell(11, {"a": unit(4, 2, cost=7) | {"price": 100}}, warm_up=4)
    assert [story.total(name) for name in ("DOWNTIME", "FAILURES", "COST", "FIRST_FAILURE")] == [3, 1, 7, 10]


def test_a_repair_restores_only_the_failed_mode_and_ties_go_by_file_order(tell):
    story = tell(9, {"a": {"modes": {"x": unit(3), "y": unit(6)}}})
    assert story["FAILED"] == "3 a x, 7 a x, 8 a y"


@pytest.mark.parametrize(
    ("restores", "failure"),
    [("new", "18 a"), ("minimal", "10 a"), ({"keep_age": 0.5}, "15 a"), ({"keep_added_age": 0.5}, "14 a")],
)
def test_what_a_job_restores(tell, restores, failure):
    story = tell(20, {"a": {"life": 10}}, maintenance=[task("service", at=[4, 8], do={"restores": restores})])
    assert story["FAILED"] == failure


def test_ages_stop_and_shocks_miss_while_the_system_is_down(tell):
    story = tell(
        10,
        {"a": unit(4, 3), "b": unit(5)},
        system={"series": ["a", "b"]},
        ageing_when_down=False,
        common_causes=[{"name": "surge", "units": ["b"], "interval": 6}],
    )
    assert (story["FAILED"], story["SHOCK"], story["FAILED_BY_SHOCK"]) == ("4 a, 8 b", "6 surge", "")


def test_a_crew_goes_by_priority_then_time_then_repairs_first_and_is_never_interrupted(tell):
    components = {
        "a": NEVER,
        "b": unit(12, 5, crew="men"),
        "c": unit(11, 5, crew="men"),
        "d": unit(13, 5, crew="men", priority=1),
        "e": unit(10, 5, crew="men"),
    }
    service = task("service", at=[12], do={"time": 1, "crew": "men"})
    story = tell(30, components, crews={"men": {"size": 1}}, maintenance=[service])
    assert story["REPAIR_STARTED"] == "10 e, 15 d, 20 c, 25 b"
    assert (story["STOPPED"], story.of_units("DOWNTIME")[0]) == ("30 a", 0)


def test_of_two_jobs_in_one_instant_the_more_urgent_gets_the_crew(tell):
    components = {"a": unit(5, crew="men"), "b": unit(5, crew="men", priority=1)}
    assert tell(7, components, crews={"men": {"size": 1}})["REPAIR_STARTED"] == "5 b, 6 a"


def test_a_job_waits_for_its_spare_and_the_store_reorders(tell):
    kit = {"stock": 1, "reorder_at": 0, "lead_time": 5, "price": 10, "holding_cost": 2}
    story = tell(8, {"a": unit(2, spare="kit")}, stores={"kit": kit})
    assert (story["ORDERED"], story["DELIVERED"]) == ("2 kit 1, 5 kit 1", "7 kit 1")
    assert (story["REPAIR_STARTED"], story.total("COST")) == ("2 a, 7 a", 3 * 10 + 2 * 2)


def test_a_failure_drops_waiting_tasks_and_returns_their_spares(tell):
    story = tell(
        4,
        {"a": unit(4, spare="kit"), "b": unit(1, 9, crew="men")},
        crews={"men": {"size": 1}},
        stores={"kit": {"stock": 1}},
        maintenance=[task("one", at=[2], do={"crew": "men", "spare": "kit"}), task("two", at=[3, 4], do={})],
    )
    assert story.log[-7:] == [
        *["4 FAILED a", "4 TASK_DROPPED a one", "4 SPARE_RETURNED a kit", "4 TASK_DROPPED a two"],
        *["4 SPARE_TAKEN a kit", "4 REPAIR_STARTED a", "4 SYSTEM_FAILED"],
    ]


def test_the_calendar_does_not_drift_and_skips_a_task_under_way(tell):
    story = tell(13, {"a": NEVER}, maintenance=[task("long", every=3, first=1, do={"time": 4})])
    assert story["TASK_STARTED"] == "1 a long, 7 a long, 13 a long"
    assert (story.total("PLANNED_STOPS"), story.total("FAILURES")) == (3, 0)


def test_tasks_on_one_unit_run_in_the_order_they_fell_due(tell):
    tasks = [task("late", at=[3], do={}), task("early", at=[2], do={"time": 1}), task("first", at=[1], do={"time": 4})]
    assert tell(9, {"a": NEVER}, maintenance=tasks)["TASK_STARTED"] == "1 a first, 5 a early, 6 a late"


def test_at_age_counts_the_initial_age_and_then_from_each_start(tell):
    oil = task("oil", at_age=4, do={"time": 1, "restores": "minimal"})
    assert tell(12, {"a": NEVER | {"age": 3}}, maintenance=[oil])["TASK_STARTED"] == "1 a oil, 6 a oil, 11 a oil"


@pytest.mark.parametrize(("restores", "started"), [("minimal", "5 a oil"), ("new", "")])
def test_a_skipped_at_age_task_falls_due_later_unless_a_job_resets_it(tell, restores, started):
    story = tell(
        9,
        {"a": unit({"exponential": {"mean": 1e12}}, 1, restores=restores)},
        common_causes=[{"units": ["a"], "interval": 4}],
        maintenance=[task("oil", at_age=4, do={"time": 20})],
    )
    # Shocks at 4 and 8. After a repair to new, the second comes at age 3 and resets the count again.
    assert story["TASK_STARTED"] == started


def test_a_hidden_failure_stops_the_age_that_a_task_waits_for(tell):
    story = tell(9, {"a": unit(3) | {"hidden": True}}, maintenance=[task("proof", at_age=4, test={})])
    assert (story["FAILED"], story["TASK_DUE"]) == ("3 a", "")


def test_conditions_on_age_and_hazard_are_met_at_the_limit(tell):
    rare = {"life": {"power_law": {"rate": 1e-12, "shape": 2}}}  # hazard 2e-12 · age
    tasks = [task("old", every=1, if_age_above=3, do={}), task("risky", "b", every=1, if_hazard_above=8e-12, do={})]
    story = tell(8, {"a": NEVER, "b": rare}, maintenance=tasks)
    assert story["TASK_STARTED"] == "3 a old, 4 b risky, 6 a old, 8 b risky"


def test_a_planned_stop_turns_into_a_failure_once(tell):
    components = {"a": NEVER, "b": unit(3, 9), "c": unit(4, 9)}
    story = tell(8, components, system={"series": ["a", "b", "c"]}, maintenance=[task("x", at=[2], do={"time": 3})])
    assert (story["SYSTEM_STOPPED"], story["SYSTEM_FAILED"], story.total("OUTAGES")) == ("2", "3", 1)
    assert story.of_units("OUTAGE_TIME") == [6, 0, 0]


def test_a_failure_while_the_twin_is_maintained_is_a_system_failure(tell):
    story = tell(8, {"a": NEVER, "b": unit(3, 9)}, maintenance=[task("x", at=[2], do={"time": 3})])
    assert (story["SYSTEM_STOPPED"], story["SYSTEM_FAILED"], story.of_units("OUTAGES")) == ("", "3", [0, 1])


def test_units_that_stop_together_share_the_outage(tell):
    components = {"a": unit(3, 2), "b": unit(3, 2), "c": unit(3, 2), "d": NEVER}
    story = tell(6, components, system={"series": [{"parallel": ["a", "b"]}, {"parallel": ["c", "d"]}]})
    assert (story.of_units("OUTAGES"), story.of_units("OUTAGE_TIME")) == ([0.5, 0.5, 0, 0], [1, 1, 0, 0])


def test_opportunistic_maintenance_leaves_out_the_failed_unit(tell):
    chance = task("chance", "a b", on_system_failure=True, do={"time": 1})
    story = tell(5, {"a": unit(4, 0), "b": NEVER}, system={"series": ["a", "b"]}, maintenance=[chance])
    assert (story["TASK_STARTED"], story.total("OUTAGES"), story.total("DOWNTIME")) == ("4 b chance", 1, 1)


def test_a_hidden_failure_waits_for_a_test_and_offers_no_opportunity(tell):
    tasks = [task("proof", every=5, test={}), task("chance", on_system_failure=True, do={})]
    story = tell(8, {"a": unit(3, 2) | {"hidden": True}}, maintenance=tasks)
    assert story.log == [
        *["3 FAILED a", "3 SYSTEM_FAILED", "5 TASK_DUE a proof", "5 TASK_STARTED a proof", "5 TASK_ENDED a proof"],
        *["5 FAILURE_FOUND a", "5 REPAIR_STARTED a", "7 REPAIR_ENDED a", "7 RUNNING a", "7 SYSTEM_UP"],
    ]


@pytest.mark.parametrize(("time", "stops"), [(0, 0), (1, 1)])
def test_only_a_test_that_takes_time_stops_its_unit(tell, time, stops):
    story = tell(9, {"a": unit(6) | {"hidden": True}}, maintenance=[task("proof", at=[2], test={"time": time})])
    assert (story.total("PLANNED_STOPS"), story["FAILED"]) == (stops, f"{6 + time} a")


@pytest.mark.parametrize(("restores", "back"), [("new", "6"), ({"keep_age": 0.1}, "")])
def test_only_a_job_to_new_clears_a_hidden_failure(tell, restores, back):
    service = task("service", at=[5], do={"time": 1, "restores": restores})
    assert tell(8, {"a": {"life": 3, "hidden": True}}, maintenance=[service])["SYSTEM_UP"] == back


@pytest.mark.parametrize(("dormancy", "failures"), [(0, "4 a, 10 b"), (0.5, "4 a, 8 b"), (1, "4 a, 6 b")])
def test_a_spare_ages_at_its_dormancy_and_nothing_switches_back(tell, dormancy, failures):
    components = {"a": unit(4), "b": unit(6, 9) | {"dormancy": dormancy}}
    story = tell(int(failures.split()[2]), components, system={"standby": {"of": ["a", "b"]}})
    assert (story["FAILED"], story["IDLE"], story["SYSTEM_FAILED"]) == (failures, "0 b, 5 a", "")


def test_a_failed_start_tries_the_next_unit_and_a_slow_one_lets_the_system_fail(tell):
    components = {"a": {"life": 4}, "b": NEVER | {"start": {"success": 1e-12}}, "c": NEVER | {"start": {"time": 2}}}
    assert tell(9, components, system={"standby": {"of": ["a", "b", "c"]}}).log[2:] == [
        *["4 FAILED a", "4 FAILED_TO_START b", "4 STARTING c", "4 SYSTEM_FAILED"],
        *["6 RUNNING c", "6 SYSTEM_UP"],
    ]


def test_maintenance_aborts_a_start(tell):
    components = {"a": {"life": 4}, "b": NEVER | {"start": {"time": 3}}}
    service = task("service", "b", at=[5], do={"time": 1})
    story = tell(10, components, system={"standby": {"of": ["a", "b"]}}, maintenance=[service])
    assert (story["STARTING"], story["RUNNING"]) == ("4 b, 6 b", "9 b")


def test_an_accelerated_load_speeds_up_the_survivor(tell):
    sharing = {"of": ["a", "b"], "load": 2, "exponent": 2, "model": "accelerated"}
    assert tell(9, {"a": {"life": 4}, "b": {"life": 12}}, system={"load_sharing": sharing})["FAILED"] == "4 a, 6 b"


def test_a_tampered_load_multiplies_the_hazard_that_is_left(tell):
    def failure_of_b(exponent):
        sharing = {"of": ["a", "b"], "load": 2, "exponent": exponent}
        lives = {
            "a": {"life": {"weibull": {"shape": 2, "scale": 1}}},
            "b": {"life": {"weibull": {"shape": 2, "scale": 99}}},
        }
        story = tell(1e4, lives, system={"load_sharing": sharing})
        return [float(entry.split()[0]) for entry in story["FAILED"].split(", ")]

    (first, doubled), (_, quadrupled) = failure_of_b(1), failure_of_b(2)
    np.testing.assert_allclose(2 * (doubled**2 - first**2), 4 * (quadrupled**2 - first**2), rtol=1e-8)


def test_coupled_conditions_step_from_the_states_before_and_a_job_to_new_resets_them(tell):
    stay, climb = [[1, 0], [0, 1]], [[0, 1], [0, 1]]
    sound = {"life": {"exponential": {"mean": 1e12}}}
    components = {
        "a": sound | {"condition": {"every": 2, "weight": 1, "transitions": climb}},
        "b": sound | {"condition": {"every": 2, "weight": 1, "depends_on": "a", "transitions": [stay, climb]}},
    }
    story = tell(5, components, maintenance=[task("renew", "b", every=1, if_state_above=1, do={"time": 1})])
    assert (story["CONDITION"], story["TASK_STARTED"]) == ("2 a 1, 4 b 1, 5 b 0", "4 b renew")


def test_a_shock_fails_idle_units_but_not_those_under_repair(tell):
    story = tell(
        5,
        {"a": unit(4, 9), "b": NEVER, "c": NEVER},
        system={"standby": {"of": ["a", "b", "c"]}},
        common_causes=[{"units": ["c", "a", "b"], "interval": 5}],
    )
    assert story["FAILED_BY_SHOCK"] == "5 c, 5 b"


def test_a_network_delivers_its_maximum_flow(tell):
    components = {"a": {"life": 4, "capacity": 3}, "b": NEVER | {"capacity": 2}, "c": {"life": 8, "capacity": 4}}
    links = [["in", "a"], ["in", "b"], ["a", "c"], ["b", "c"], ["c", "out"]]
    story = tell(10, components, system={"network": {"links": links}}, demand=4)
    assert (story.total("UNSERVED"), story.total("SHORTFALL_TIME")) == (2 * 4 + 4 * 2, 6)


def test_an_instant_that_does_not_end_names_the_units(tell):
    with pytest.raises(SimulationError, match=r"history 0 never gets past time 8: a keep"):
        tell(20, {"a": unit(4, 0, restores={"keep_added_age": 0.5}), "b": NEVER})
