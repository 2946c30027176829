import csv
import math
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import sim
from sim.engines import compiled
from sim.running import choice, scheduler
from sim.running.forecast import events_per_history
from sim.running.stopping import Goal

ENGINES = ["simpy", "compiled"]


def pair(life=50, repair=5, name="pump"):
    job = {"time": {"exponential": {"mean": repair}} if repair else 0, "cost": 1.1, "crew": "fitter"}
    return {
        "horizon": 100,
        "components": {name: {"count": 2, "life": {"exponential": {"mean": life}}, "repair": job}},
        "system": {"series": [name]},
        "crews": {"fitter": {"size": 1}},
    }


def numbers(result):
    return replace(result, run=(result.run.replications, result.run.events))


@pytest.mark.parametrize(
    ("engine", "effort"),
    [
        ("compiled", {"replications": 150_001}),
        ("compiled", {"precision": 0.005}),
        ("simpy", {"replications": 301}),
        ("simpy", {"precision": 0.08}),
    ],
)
def test_results_do_not_depend_on_workers_or_pieces(engine, effort, monkeypatch):
    alone = sim.simulate(pair(), seed=3, engine=engine, workers=1, **effort)
    together = sim.simulate(pair(), seed=3, engine=engine, workers=3, **effort)
    size = scheduler._piece_size
    monkeypatch.setattr(scheduler, "_piece_size", lambda each, position, most: size(each, position, min(most, 64)))
    in_small_pieces = sim.simulate(pair(), seed=3, engine=engine, workers=1, replications=alone.run.replications)
    assert together.run.workers == 3
    assert numbers(alone) == numbers(together) == numbers(in_small_pieces)


def test_a_seed_is_drawn_and_repeats_the_run():
    first, second = (sim.simulate(pair(), replications=50, engine="compiled") for _ in range(2))
    assert first.metrics != second.metrics
    assert sim.simulate(pair(), replications=50, engine="compiled", seed=first.run.seed).metrics == first.metrics


def test_outages_that_take_no_time_are_judged_by_their_number():
    result = sim.simulate(pair(repair=0), precision=0.02, seed=1, engine="compiled")
    failures = result.metrics["failures"]
    assert (result.run.stopped_by, result.run.precision_metric) == ("precision", "failures")
    assert (failures.high - failures.low) / 2 <= 0.02 * failures.mean


def test_a_loose_precision_still_waits_for_enough_outages():
    result = sim.simulate(pair(life=1e5), precision=0.99, seed=1, engine="compiled")
    assert round((1 - result.metrics["reliability"].mean) * result.run.replications) >= 30


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("effort", "warning"), [({"precision": 0.01}, "±1% was not reached"), ({"replications": 10**12}, "limit of 0.1 s")]
)
def test_the_time_limit_ends_a_run_with_a_warning(engine, effort, warning):
    result = sim.simulate(pair(life=1e15), max_seconds=0.1, seed=1, engine=engine, **effort)
    assert (result.run.stopped_by, result.run.partial) == ("time", True)
    assert warning in result.warnings[0]


def test_replications_cap_a_precision():
    result = sim.simulate(pair(), precision=0.001, replications=500, seed=1, engine="compiled")
    assert (result.run.replications, result.run.stopped_by) == (500, "replications")
    assert "Raise --replications" in result.warnings[0]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_interrupt_returns_the_histories_so_far_and_their_log(engine, tmp_path):
    def interrupt(progress):
        if progress.replications and progress.fraction < 1:
            signal.raise_signal(signal.SIGINT)

    cut, whole = tmp_path / "cut.csv", tmp_path / "whole.csv"
    result = sim.simulate(pair(), replications=10**12, seed=1, engine=engine, workers=2, events=cut, progress=interrupt)
    assert (result.run.stopped_by, result.run.partial) == ("interrupt", True)
    assert "interrupted" in result.warnings[0]
    again = sim.simulate(pair(), replications=result.run.replications, seed=1, engine=engine, workers=1, events=whole)
    assert again.metrics == result.metrics
    assert cut.read_bytes() == whole.read_bytes()


def test_the_event_log_has_names_and_agrees_with_the_result(tmp_path):
    result = sim.simulate(pair(name="=pump"), seed=1, engine="compiled", events=tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["history", "time", "unit", "event", "detail"]
    assert {row["history"] for row in rows} == set(map(str, range(10)))
    assert {row["unit"] for row in rows} == {"'=pump.1", "'=pump.2", "system"}
    failed = [row["detail"] for row in rows if row["event"] == "failed"]
    assert failed == ["failure"] * round(10 * result.metrics["unit_failures"].mean)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_failed_run_keeps_the_earlier_log(engine, tmp_path):
    endless = {"life": 1, "repair": {"time": 0, "restores": {"keep_added_age": 0.5}}}
    log = tmp_path / "log.csv"
    sim.simulate(pair(), engine=engine, workers=1, events=log)
    earlier = log.read_bytes()
    with pytest.raises(sim.SimulationError, match="history 0"):
        sim.simulate({"horizon": 9, "components": {"a": endless}, "system": "a"}, engine=engine, workers=2, events=log)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [earlier]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("replications", value) for value in (0, 1.5, True, "10", math.inf)],
        *[("precision", value) for value in (0, 1e-300, 5, math.nan)],
        *[("confidence", value) for value in (95, 1, 0.9999999999999999, 0.05, None)],
        *[("seed", value) for value in (-1, 2**64)],
        *[("engine", "fast"), ("workers", 0), ("max_seconds", -1), ("events", True), ("progress", True)],
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(sim.RamsimError, match=f"^{name} is"):
        sim.simulate(pair(), **{name: value})


def test_processes_need_no_main_guard_and_a_run_imports_nothing_heavy(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys, sim\nprint(sim.simulate({pair()}, replications=20, engine='simpy', workers=2).run.workers)\n"
        "print({'pandas', 'scipy.stats', 'numba', 'matplotlib', 'analysis'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout.split(), done.stderr) == (["2", "set()"], "")


@pytest.mark.parametrize(
    ("ready", "replications", "engine"),
    [(False, 100, "simpy"), (False, None, "simpy"), (False, 10**8, "compiled"), (True, None, "compiled")],
)
def test_auto_counts_the_compile_time(monkeypatch, ready, replications, engine):
    monkeypatch.setattr(compiled, "is_ready", lambda: ready)
    goal = Goal.of(replications, None, None, logged=False)
    events = events_per_history(sim.load(pair()).plant)
    assert choice.choose_engine(events, goal.least_expected, goal.seconds) == engine


def test_auto_leaves_simpy_when_it_proves_slow(monkeypatch):
    monkeypatch.setattr(compiled, "is_ready", lambda: False)
    reports = []
    result = sim.simulate(pair(), precision=0.002, seed=1, progress=reports.append)
    assert [report.stage for report in reports].count("compiling") == 1
    assert (reports[0].stage, reports[-1].fraction) == ("simulating", 1)
    assert numbers(result) == numbers(sim.simulate(pair(), precision=0.002, seed=1, engine="compiled"))


def test_a_run_left_on_simpy_says_how_to_get_the_compiled_engine(monkeypatch):
    monkeypatch.setattr(compiled, "is_ready", lambda: False)
    result = sim.simulate(pair(life=1e15), max_seconds=1, workers=1)
    assert (result.run.engine, result.run.partial) == ("simpy", False)
    assert "--engine compiled" in result.warnings[0]
