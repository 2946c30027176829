"""Every study saves, loads, shows, stops, resumes and uses a cluster in the same way."""

import json
import re
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import ramsim
from analysis.report.canvas import charts_of, save_charts
from analysis.studies import STUDIES as LISTED
from sim.engines import compiled
from sim.running import simulator
from sim.running.cluster import workers

RELEASED = Path(__file__).parent / "promises" / "format_1"
PLANT = {
    "format": 1,
    "horizon": 2000,
    "parameters": {"age": 150, "mttr": 10},
    "components": {
        "pump": {
            "count": 2,
            "life": {"weibull": {"shape": 2.5, "scale": 200}},
            "repair": {"time": {"exponential": {"mean": "$mttr"}}, "cost": 50, "crew": "fitter"},
        }
    },
    "system": {"parallel": ["pump"]},
    "crews": {"fitter": {"size": 1}},
    "maintenance": [{"units": ["pump"], "at_age": "$age", "do": {"time": 1, "cost": 10}}],
    "costs": {"downtime": 20},
    "optimize": {"vary": {"age": {"choices": [50, 100, 150, 300]}}, "minimize": "cost"},
    "stress": {"uncertain": {"mttr": {"uniform": {"low": 5, "high": 15}}}, "require": {"availability": {"min": 0.99}}},
}
OTHER = PLANT | {"parameters": {"age": 100, "mttr": 10}}


@dataclass(frozen=True)
class Study:
    """`call(size, **options)` does work in proportion to `size`, of which 1 takes a moment."""

    call: Callable
    command: str  # a quick one, on plant.json

    def __call__(self, size=1, **options):
        return self.call(size, **{"seed": 1, "engine": "compiled", **options})


def validate(size, **options):
    """A true claim, whose tolerance is the narrower, the more work is wanted."""
    truth = ramsim.simulate(PLANT, replications=50_000, seed=9, engine="compiled").metrics["cost"].mean
    claims = {"cost": truth, "availability": 0.5}
    return ramsim.validate(PLANT, claims, tolerance=truth * 0.02 / size**0.5, **options)


SIMULATING = {
    "run": Study(lambda size, **o: ramsim.simulate(PLANT, replications=int(2000 * size), **o), "run plant.json -n 9"),
    "compare": Study(
        lambda size, **o: ramsim.compare({"a": PLANT, "b": OTHER}, replications=int(1000 * size), **o),
        "compare plant.json --set age=100 -n 9",
    ),
    "importance": Study(
        lambda size, **o: ramsim.importance(PLANT, replications=int(500 * size), **o), "importance plant.json -n 9"
    ),
    "validate": Study(validate, "validate plant.json --claim availability=0.99 --tolerance 0.1 --grid age=50,150"),
    "optimize": Study(
        lambda size, **o: ramsim.optimize(PLANT, simulate=True, effort=0.004 * size, **o),
        "optimize plant.json --simulate --effort 0.001",
    ),
    "stress": Study(
        lambda size, **o: ramsim.stress(PLANT, effort=0.004 * size, draws=64, **o),
        "stress plant.json --effort 0.001 --draws 64",
    ),
    "plan": Study(
        lambda size, **o: ramsim.plan("spares", "spares", replications=int(10_000 * size), **o),
        "plan spares spares -n 9",
    ),
}
STUDIES = SIMULATING | {
    "exact": Study(lambda size, **_: ramsim.exact("panel"), "exact panel"),
    "fit": Study(lambda size, **_: ramsim.fit(RELEASED / "lives.csv"), f"fit {RELEASED / 'lives.csv'}"),
}
every_study = pytest.mark.parametrize("name", STUDIES)
simulating = pytest.mark.parametrize("name", SIMULATING)


@cache
def finished(name, size=1):
    return STUDIES[name](size)


def numbers(result):
    """All that a result says, but for the time taken, the workers, and whether it was resumed."""

    def kept(data):
        if isinstance(data, dict):
            return {key: kept(each) for key, each in data.items() if key not in ("seconds", "workers", "resumed")}
        return data

    return kept(json.loads(json.dumps(result.to_dict(), allow_nan=False)))


def codes(result):
    return [notice.code for notice in result.notices]


def is_shown_whole(result, folder):
    page = result.report(folder / "page.html").read_text("utf-8")
    charts = charts_of(result)
    assert not charts or result.plot(ax=Figure().add_subplot()).has_data()
    assert all(any(fnmatch(chart, pattern) for pattern in result._files.charts) for chart in charts), list(charts)
    return len(result.to_frame()) > 0 and "<table" in result._repr_html_() and page.count("<svg") >= len(charts)


@pytest.fixture
def cli(ramsim):
    Path("plant.json").write_text(json.dumps(PLANT))
    return lambda name, *more: ramsim(*STUDIES[name].command.split(), *more)


def test_no_study_is_left_out():
    assert set(STUDIES) == set(LISTED)


@every_study
def test_a_result_saves_loads_and_shows(name, tmp_path):
    result = finished(name)
    file = result.save(tmp_path)
    assert list(tmp_path.glob("*.json")) == [file] or name == "optimize"  # which also saves the best scenario
    for loaded in (ramsim.load_result(tmp_path), ramsim.load_result(file), type(result).load(tmp_path)):
        assert type(loaded) is type(result) and loaded.to_dict() == result.to_dict()
        assert loaded.to_frame().equals(result.to_frame())
    assert list(charts_of(loaded)) == list(charts_of(result)) != []
    assert is_shown_whole(loaded, tmp_path)
    assert result.report(tmp_path / "own.html").read_bytes() == (tmp_path / "page.html").read_bytes()
    data = result.to_dict()
    assert [notice["text"] for notice in data["notices"]] == data["warnings"] and "no_code" not in codes(loaded)


@every_study
def test_a_result_of_the_first_release_loads_and_shows(name, tmp_path):
    loaded, saved = ramsim.load_result(RELEASED / f"{name}.json"), json.loads((RELEASED / f"{name}.json").read_text())

    def within(old, new):
        if isinstance(old, dict):
            return all(within(each, new[key]) for key, each in old.items())
        if isinstance(old, list):
            return len(old) == len(new) and all(map(within, old, new))
        return old == new

    assert within(saved, json.loads(loaded.save(tmp_path).read_text()) | {"version": saved.get("version")})
    assert is_shown_whole(loaded, tmp_path)


@simulating
def test_the_time_limit_gives_a_partial_result(name, tmp_path):
    began = time.perf_counter()
    result = SIMULATING[name](5000 if name != "validate" else 10**8, max_seconds=0.5)
    assert time.perf_counter() - began < 8
    assert "time_limit" in codes(result) and is_shown_whole(result, tmp_path)
    assert ramsim.load_result(result.save(tmp_path)).to_dict() == result.to_dict()


@simulating
def test_an_interrupt_gives_a_partial_result_that_resumes_to_the_unbroken_one(name, tmp_path, monkeypatch):
    monkeypatch.setattr(simulator, "_REPORT_SECONDS", 0)
    counts, size = [], 20
    whole = SIMULATING[name](size, progress=lambda state: counts.append(state.replications))

    def interrupt(state):
        if state.replications >= counts[-1] / 2 and counts.pop():
            counts.append(float("inf"))
            raise KeyboardInterrupt

    stopped = SIMULATING[name](size, progress=interrupt, out=tmp_path)
    assert {"interrupted", "resumable"} <= set(codes(stopped)) and is_shown_whole(stopped, tmp_path)
    (checkpoint,) = tmp_path.glob("*checkpoint*")
    sound = checkpoint.read_text()
    checkpoint.write_text(
        re.sub(r'("count": \d*)(\d)', lambda found: found[1] + str(9 - int(found[2])), sound, count=1)
    )
    with pytest.raises(ramsim.RamsimError, match="is damaged"):
        SIMULATING[name](size, out=tmp_path)
    checkpoint.write_text(sound)

    states = []
    resumed = SIMULATING[name](size, seed=None, out=tmp_path, progress=states.append)
    assert states[0].stage == "resuming" and states[0].replications > 0
    assert numbers(resumed) == numbers(whole) == numbers(ramsim.load_result(tmp_path))
    assert not checkpoint.exists()


@simulating
def test_a_local_cluster_gives_the_result_of_one_machine(name, monkeypatch):
    monkeypatch.setitem(workers._WORTH_SENDING, "compiled", 10_000)  # so that this small work is sent
    sent, submit = [], workers.ClusterWorkers.submit
    monkeypatch.setattr(workers.ClusterWorkers, "submit", lambda *given: sent.append(1) or submit(*given))
    assert numbers(SIMULATING[name](cluster="local", workers=1)) == numbers(finished(name))
    assert sent


@simulating
def test_a_small_study_is_not_worth_compiling_for(name, cli, monkeypatch):
    monkeypatch.setattr(compiled, "is_ready", lambda: False)
    outcome = cli(name, "--json", "--workers", 1)
    assert '"engine": "simpy"' in outcome.out and "Compiling" not in outcome.err


@simulating
def test_a_policy_is_simulated(name, cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("rules.py").write_text(
        "from ramsim import Job\n\n"
        "def stop_all(operator):\n"
        "    yield operator.timeout(1)\n"
        "    for unit in operator.units.values():\n"
        "        unit.order('stop', Job(time=500, cost=1000))\n"
    )
    plain, ruled = (
        json.loads(cli(name, "--seed", 1, "--json", "--workers", 1, *more).out)
        for more in ([], ["--policy", "rules.py:stop_all"])
    )
    assert (ruled.get("run") or ruled["simulated"]["run"])["policy"] == "stop_all"
    means = [re.findall(r'"mean": ([-\d.e]+)', json.dumps(each)) for each in (plain, ruled)]
    assert means[0] and means[1] and means[0] != means[1]


@pytest.mark.parametrize(
    ("name", "again"),
    [
        ("plan", "plan spares d/plan.json"),
        ("run", "compare d/result.json --set age=100 -n 9"),
        ("run", "stress d/result.json --effort 0.0001 --draws 64"),
    ],
)
def test_a_result_obtained_under_a_policy_is_repeated_only_with_one(name, again, cli, ramsim, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("idle.py").write_text("def wait(operator):\n    yield operator.timeout(1)\n")
    policy = ["--policy", "idle.py:wait", "--workers", 1]
    assert cli(name, "--out", "d", *policy).status == 0
    refused = ramsim(*again.split())
    assert refused.status == 2 and "wait" in refused.err and "--policy" in refused.err
    assert '"policy": "wait"' in ramsim(*again.split(), *policy, "--json").out


@pytest.mark.parametrize(
    ("study", "first", "keywords", "complaint"),
    [
        ("compare", PLANT, {}, "needs two scenarios"),
        ("compare", None, {}, "expected a scenario"),
        ("stress", PLANT, {"require": "availability>0.9"}, "require is 'availability>0.9'; expected a mapping"),
        ("stress", PLANT, {"sweep": ["age"]}, "sweep is"),
        ("stress", PLANT, {"doubts": {"age": (1, 2)}}, "doubts is"),
        ("validate", PLANT, {"grid": {"age": "-1e308:1e308:3"}}, "too wide"),
        ("fit", [1, 2, 3], {"distribution": ramsim.Weibull}, "distribution is .*expected a name"),
        ("fit", [1, 2, 3], {"by": 1}, "by is 1"),
        ("fit", [1, 2, 3], {"columns": "time"}, "columns is 'time'"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(study, first, keywords, complaint):
    with pytest.raises(ramsim.RamsimError, match=complaint):
        getattr(ramsim, study)(first, **keywords)


def test_the_scenarios_to_compare_may_come_from_a_generator():
    designs = (ramsim.load(PLANT, age=age) for age in (150, 100))
    found = ramsim.compare(designs, replications=1000, seed=1, engine="compiled")
    assert [each.estimate for each in found.differences] == [each.estimate for each in finished("compare").differences]


@pytest.mark.parametrize("name", ["optimize", "stress", "plan", "fit"])
def test_a_confidence_near_one_is_not_shown_as_certainty(name, cli):
    assert "99.99999%" in cli(name, "--confidence", 0.9999999).out


def test_studies_in_one_folder_keep_each_other(tmp_path):
    def save(name):
        file = finished(name).save(tmp_path)
        save_charts(finished(name), tmp_path)
        return file

    files, contents = {}, {}
    for name in STUDIES:
        files[name] = save(name)
        now = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
        assert now.items() > contents.items(), name
        contents = now
    assert [files[name].name for name in ("run", "optimize", "compare")] == [
        "result.json",
        "optimize-result.json",
        "compare.json",
    ]
    assert {"availability.png", "compare-availability.png"} <= contents.keys()
    assert {name: save(name) for name in reversed(STUDIES)} == files
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == contents
    for name in STUDIES:
        assert type(finished(name)).load(tmp_path).to_dict() == finished(name).to_dict()
    with pytest.raises(ramsim.RamsimError, match="several results; name one of .*result.json"):
        ramsim.load_result(tmp_path)


@every_study
def test_no_command_replaces_a_file_of_the_users(name, cli, monkeypatch):
    assert cli(name, "--out", "first", "--report", "first/page.html").status in (0, 1)
    assert cli(name, "--out", "first", "--report", "first/page.html").status in (0, 1)
    monkeypatch.setattr(simulator.Simulator, "__init__", lambda *_: pytest.fail("the work had started"))
    for written in sorted(Path("first").iterdir()):
        shutil.rmtree("mine", ignore_errors=True)
        Path("mine").mkdir()
        (mine := Path("mine", written.name)).write_text("\ufeffname,mtbf\npump,1000\n", "utf-8")
        outcome = cli(name, "--out", "mine", "--report", "mine/page.html")
        assert outcome.status == 2 and str(mine) in outcome.err and not outcome.out
        assert list(Path("mine").iterdir()) == [mine] and "pump,1000" in mine.read_text("utf-8")


@every_study
def test_a_table_that_the_user_has_added_to_is_theirs(name, tmp_path):
    finished(name).save(tmp_path)
    table = min(tmp_path.glob("*.csv"))
    table.write_bytes(edited := table.read_bytes() + b"checked by me\r\n")
    with pytest.raises(ramsim.RamsimError, match=f"{table.name} would be overwritten"):
        finished(name).save(tmp_path)
    assert table.read_bytes() == edited


@every_study
def test_files_without_a_list_of_checksums_are_known_as_ramsims(name, tmp_path):
    file = finished(name).save(tmp_path)
    data = json.loads(file.read_text())
    names = data.pop("files")
    file.write_text(json.dumps(data, indent=2))
    assert finished(name).save(tmp_path) == file and json.loads(file.read_text())["files"] == names


def test_a_run_leaves_alone_the_users_tables_that_it_has_no_need_of(ramsim):
    Path("units.csv").write_text("name,mtbf,mttr\npump,1000,10\n")
    Path("crews.csv").write_text("who\nfitters\n")
    Path("plant.yaml").write_text("format: 1\nhorizon: 100\ncomponents: units.csv\nsystem: pump\n")
    for options in (["--out", "."], ["--events", "units.csv"]):
        outcome = ramsim("run", "plant.yaml", "-n", 5, *options)
        assert outcome.status == 2 and "units.csv would be overwritten" in outcome.err
    assert Path("units.csv").read_text() == "name,mtbf,mttr\npump,1000,10\n"
    Path("units.csv").unlink()
    assert ramsim("run", "panel", "-n", 5, "--out", ".").status == 0
    assert Path("crews.csv").read_text() == "who\nfitters\n"
    assert "cannot hold the events" in ramsim("run", "panel", "--out", "d", "--events", "d/units.csv").err


def test_another_comparison_leaves_an_unfinished_one_alone(tmp_path):
    SIMULATING["compare"](1000, max_seconds=0.05, out=tmp_path)
    kept = (tmp_path / "compare.checkpoint").read_bytes()
    other = SIMULATING["compare"](out=tmp_path)
    assert codes(other) == ["other_checkpoint"] and other.differences == finished("compare").differences
    assert (tmp_path / "compare.checkpoint").read_bytes() == kept


@pytest.mark.parametrize("damage", ["", "[]", '{"compare_format": 1}', '{"compare_format": 2}', '{"name": "a"}'])
def test_what_is_no_result_is_refused(tmp_path, damage):
    (tmp_path / "file.json").write_text(damage)
    with pytest.raises(ramsim.RamsimError, match="file.json (is not a saved|is damaged|has compare_format 2)"):
        ramsim.load_result(tmp_path / "file.json")
