import csv
import json
import re
import signal
from pathlib import Path

import pytest

import sim

QUICK = ("--replications", 200, "--seed", 1, "--workers", 1)
# Down for the last 10 h of every 100 h, so 876 h a year.
CLOCKWORK = "format: 1\nhorizon: 87600\ncomponents:\n  {name}: {{life: 90, repair: {{time: 10}}}}\nsystem: {name}\n"


def write(text, name="plant.yaml"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_json_is_the_library_result(ramsim):
    printed = ramsim("run", "pump_station", "--set", "kits=3", "--confidence", 0.9, "--json", *QUICK).json()
    result = sim.simulate(sim.load("pump_station", kits=3), replications=200, seed=1, confidence=0.9)
    assert printed["metrics"] == result.to_dict()["metrics"]
    assert printed["parameters"]["kits"] == 3
    assert {"engine", "seed", "replications", "events", "seconds"} <= set(printed["run"])


def test_tables_speak_of_downtime_in_a_year(ramsim):
    out = ramsim("run", write(CLOCKWORK.format(name="fan")), "-n", 2).out
    assert re.search(r"Availability +0\.9\d* .* about 36 d down a year", out)
    assert re.search(r"System failures +876 .* about 88 a year", out)


def test_a_short_mission_is_not_stretched_to_a_year(ramsim):
    out = ramsim("run", "panel", *QUICK).out
    assert "down in all" in out and "a year" not in out


def test_a_system_that_is_never_restored_shows_no_mtbf(ramsim):
    out = ramsim("run", "panel", "--set", "interval=500", *QUICK).out
    assert "System failures" in out and "MTBF" not in out and "Mean outage" not in out
    assert "MTBF" in ramsim("run", write(CLOCKWORK.format(name="fan")), "-n", 2).out


def test_a_drawn_seed_is_printed_and_repeats_the_run(ramsim):
    first = ramsim("run", "spares", "-n", 100).out
    again = ramsim("run", "spares", "-n", 100, "--seed", re.search(r"seed (\d+)", first)[1]).out
    assert first.split("100 histories")[0] == again.split("100 histories")[0]


def test_a_saved_result_runs_again(ramsim):
    first = ramsim("run", "spares", "-n", 150, "--set", "shelf=1", "--confidence", 0.8, "--out", "a/b", "--json").json()
    assert json.loads(Path("a/b/result.json").read_text())["metrics"] == first["metrics"]
    assert ramsim("run", "a/b/result.json", "--json").json()["metrics"] == first["metrics"]
    changed = ramsim("run", "a/b/result.json", "-n", 50, "--set", "shelf=4", "--json").json()
    assert (changed["run"]["seed"], changed["run"]["replications"]) == (first["run"]["seed"], 50)
    assert changed["parameters"]["shelf"] == 4


def test_event_log(ramsim):
    assert ramsim("run", "spares", "-n", 3, "--events", "logs/events.csv").status == 0
    with open("logs/events.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["history", "time", "unit", "event", "detail"]
    assert len({row["history"] for row in rows}) == 3


@pytest.mark.parametrize(
    ("option", "path", "reason"),
    [
        ("--out", "plant.yaml", "not a folder"),
        ("--out", "plant.yaml/results", "not a folder"),
        ("--events", ".", "is a folder"),
        ("--events", "plant.yaml", "would be overwritten"),
    ],
)
def test_an_unusable_destination_is_refused_before_simulating(ramsim, monkeypatch, option, path, reason):
    monkeypatch.setattr("sim.simulation.run_study", lambda *_, **__: pytest.fail("simulated"))
    outcome = ramsim("run", write(CLOCKWORK.format(name="fan")), option, path)
    assert outcome.status == 2 and option in outcome.err and reason in outcome.err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--set", "kitz=1"], "kits"),
        (["--set", "kits"], "NAME=VALUE"),
        (["--set", "kits=1", "--set", "kits=2"], "twice"),
        (["--set", "kits=many"], "many"),
        (["--replications", 0], "replications"),
        (["--precision", "nan"], "precision"),
        (["--confidence", 95], "confidence"),
        (["--seed", -1], "seed"),
        (["--workers", 0], "workers"),
        (["--engine", "steam"], "compiled"),
    ],
)
def test_a_bad_option_exits_with_2(ramsim, arguments, named):
    outcome = ramsim("run", "pump_station", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err


def test_names_stay_text(ramsim):
    text = 'name: "[red]A[/red] :smile:"\n' + CLOCKWORK.format(name="fan")
    for command in (["run", write(text), "-n", 2], ["check", "plant.yaml"]):
        assert "[red]A[/red] :smile:" in ramsim(*command).out
    assert "\\x1b[2J" in ramsim("check", "\x1b[2J.yaml").err


def test_many_units_are_cut_to_the_worst(ramsim):
    write(
        "format: 1\nhorizon: 100\ncomponents:\n"
        "  fan: {count: 299, life: {exponential: {mean: 10000}}, repair: {time: 1}}\n"
        "  weak: {life: {exponential: {mean: 10}}, repair: {time: 1}}\nsystem: {series: [fan, weak]}\n"
    )
    short, full = (ramsim("run", "plant.yaml", "-n", 20, "--seed", 1, *extra).out for extra in ([], ["--all"]))
    assert len(short.splitlines()) < 40 and "of 300" in short
    assert short.index("weak") < short.index("fan.")
    assert full.count("fan.") == 299


def test_ctrl_c_prints_a_partial_result_and_compiling_is_announced(ramsim, monkeypatch):
    simulate, pressed = sim.simulate, []

    def interrupted(scenario, *, progress, **options):
        def press_ctrl_c(state):
            if state.replications and not pressed:
                pressed.append(state)
                signal.raise_signal(signal.SIGINT)

        progress(sim.Progress("compiling"))
        return simulate(scenario, progress=press_ctrl_c, **options)

    monkeypatch.setattr(sim, "simulate", interrupted)
    outcome = ramsim("run", "spares", "-n", 10**9, "--workers", 1, "--out", "kept")
    assert "PARTIAL" in outcome.out and "Availability" in outcome.out
    assert "happens once" in outcome.err
    assert sim.Result.load("kept").run.partial
