"""The simulation of a plan's design, and the files of a saved plan."""

import json
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from analysis.plan import Plan, plan, study
from sim import RamsimError

PLAINLY = {"seed": 1, "engine": "simpy", "workers": 1}
RELEASED = Path(__file__).parents[1] / "promises/format_1"
RELIABLE = {"types": [{"subsystem": "a", "type": "x", "reliability": 0.999, "cost": 1}], "units": {"max": 2}}
TUNABLE = {"subsystem": 1, "type": "x", "failure_rate_min": 0.01, "failure_rate_max": 0.1, "a": 1, "p": -0.5}
PROBLEMS = {
    "schedule": ("compressor", {"parameters": {"periods": 3}}),
    "redundancy": ({"types": [TUNABLE], "units": {"max": 2}, "time": 10, "limits": {"cost": 15}}, {"front": True}),
    "placement": ("placement", {}),
    "spares": ("spares", {}),
    "control-limit": ("panel", {"front": True}),
}


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_loaded_plan_is_whole(tmp_path, kind):
    problem, options = PROBLEMS[kind]
    found = plan(kind, problem, replications=20, max_seconds=2, **options, **PLAINLY)
    loaded = Plan.load(path := found.save(tmp_path))
    assert loaded == found
    assert loaded.save(tmp_path / "again").read_bytes() == path.read_bytes()
    for chart in {"schedule": ["availability"], "placement": ["cost"]}.get(kind, []):
        assert loaded.plot(chart, ax=Figure().subplots()).has_data()


def test_a_released_plan_opens_with_its_own_numbers():
    saved, loaded = json.loads((RELEASED / "plan.json").read_text()), Plan.load(RELEASED / "plan.json")
    assert all(value == saved[key] for key, value in loaded.to_dict().items() if key != "notices")
    assert loaded.scenario == plan("spares", loaded.problem, simulate=False).scenario
    assert loaded.simulation.plot(ax=Figure().subplots()).has_data()


@pytest.mark.parametrize("is_released", [False, True])
@pytest.mark.parametrize("name", ["scenario.yaml", "design.csv"])
def test_an_edited_file_is_named_before_the_search(tmp_path, monkeypatch, name, is_released):
    Plan.load(RELEASED / "plan.json").save(tmp_path)
    if is_released:
        shutil.copy(RELEASED / "plan.json", tmp_path)
    shutil.copytree(tmp_path, untouched := tmp_path / "untouched")
    plan("spares", "spares", parameters={"rate": 1}, simulate=False, out=untouched)
    edited = (tmp_path / name).read_bytes() + b"# mine\n"
    assert (untouched / name).read_bytes() not in edited
    (tmp_path / name).write_bytes(edited)
    monkeypatch.setattr(study, "planner", lambda kind: pytest.fail("the search began"))
    with pytest.raises(RamsimError, match=f"{name} would be overwritten"):
        plan("spares", "spares", out=tmp_path)
    assert (tmp_path / name).read_bytes() == edited


def test_the_time_limit_ends_a_huge_check():
    found = plan("spares", "spares", replications=10**12, max_seconds=0.2, **PLAINLY)
    assert (found.gap, found.simulation.run.partial, codes(found)[-1]) == (0, True, "time_limit")


def test_an_unfinished_check_resumes(tmp_path):
    runs = [plan("spares", "spares", replications=1500, max_seconds=0.02, out=tmp_path, **PLAINLY)]
    assert "resumable" in codes(runs[0])
    runs.append(plan("spares", "spares", replications=1500, out=tmp_path, progress=(seen := []).append, **PLAINLY))
    assert seen[0].replications == runs[0].simulation.run.replications
    assert runs[1].simulation.metrics == plan("spares", "spares", replications=1500, **PLAINLY).simulation.metrics
    assert not (tmp_path / "plan.checkpoint").exists()


def test_a_default_check_that_has_had_its_time_is_finished(tmp_path):
    found = plan("spares", "spares", max_seconds=0.05, out=tmp_path, **PLAINLY)
    assert found.simulation.run.stopped_by == "time"
    assert not (tmp_path / "plan.checkpoint").exists()


@pytest.mark.parametrize(("error", "code"), [(ValueError, "not_simulated"), (KeyboardInterrupt, "interrupted")])
def test_a_failed_check_keeps_the_search(tmp_path, error, code):
    def policy(operator):
        yield operator.timeout(0)
        raise error

    found = plan("spares", "spares", policy=policy, out=tmp_path, **PLAINLY)
    assert (found.design, found.simulation, codes(found)) == ({"standby": 3, "shelf": 2}, None, [code])
    assert Plan.load(tmp_path) == found


def test_a_rare_event_check_finds_the_formula(tmp_path):
    found = plan("redundancy", RELIABLE, rare=True, replications=4000, seed=1, out=tmp_path)
    estimate = found.simulation.metrics["failures"]
    assert abs(estimate.mean - 1e-6) < 4 * estimate.std_error < 5e-7
    assert plan("redundancy", tmp_path / "plan.json").simulation.metrics == found.simulation.metrics


def test_check_prints_the_codes_of_its_warnings(ramsim):
    Path("types.csv").write_text("subsystem,type,reliability,cost (k€)\na,x,0.9,1\n", encoding="utf-8")
    Path("problem.yaml").write_text("format: 1\nplan: redundancy\ntypes: types.csv\nunits: {max: 2}\n")
    data = ramsim("check", "problem.yaml", "--json").json()
    assert data["notices"] == [{"code": "column_not_scaled", "text": data["warnings"][0]}]
    assert ramsim("check", "panel", "--json").json()["notices"] == []
