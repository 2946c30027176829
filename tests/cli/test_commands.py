import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

import scenarios
import sim

COMMAND = [sys.executable, "-m", "analysis.cli"]
CASES = sorted((Path(__file__).parent.parent / "cases").rglob("*.yaml"))


def test_version(ramsim):
    assert ramsim("--version").out == f"ramsim {version('ramsim')}\n"


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "Commands" in done.stdout and "typer" in loaded
    assert not loaded & {"sim", "numpy", "scipy", "pandas", "numba", "pydantic", "matplotlib", "rich.console"}


def test_examples_are_listed_and_printed(ramsim):
    listed = [example["name"] for example in ramsim("examples", "--json").json()["examples"]]
    assert {"compressor", "panel", "spares", "placement", "allocation", "pump_station"} <= set(listed)
    assert "share a load" in ramsim("examples").out
    assert ramsim("examples", "panel").out == scenarios.path("panel").read_text()
    assert ramsim("examples", "pannel").status == 2


def test_new_writes_a_valid_scenario_and_never_overwrites(ramsim):
    assert ramsim("new", "site/plant").status == 0
    assert ramsim("check", "site/plant.yaml").status == 0
    Path("site/plant.yaml").write_text("mine")
    outcome = ramsim("new", "site/plant.yaml", "--example", "panel")
    assert outcome.status == 2 and "already exists" in outcome.err
    assert Path("site/plant.yaml").read_text() == "mine"
    assert ramsim("new", "plant.json").status == 2


def test_schema_accepts_an_example_and_refuses_a_slip(ramsim):
    schema = ramsim("schema").json()
    example = YAML(typ="safe", pure=True).load(scenarios.path("pump_station"))
    jsonschema.validate(example, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(example | {"horizen": 1}, schema)


def test_check_says_what_it_understood(ramsim):
    out = " ".join(ramsim("check", "pump_station", "--set", "pumps=4").out.split())
    for phrase in (
        "5 units over 10 y",
        "pump (4)",
        "life 5,310 h on average",
        "all of (valve, pumping)",
        "age 4,000 h",
    ):
        assert phrase in out
    assert ramsim("check", "panel", "--json").json()["units"] == ["circuit.1", "circuit.2"]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_check_can_describe_every_feature(ramsim, path):
    outcome = ramsim("check", path)
    assert outcome.status == 0 and "is valid" in outcome.out


@pytest.mark.parametrize("command", ["run", "check"])
def test_every_mistake_is_reported_with_its_line(ramsim, command):
    Path("bad.yaml").write_text("format: 1\nhorizon: -5\ncomponents:\n  fan: {life: 1, repiar: {}}\nsystem: fan\n")
    outcome = ramsim(command, "bad.yaml")
    assert (outcome.status, outcome.out) == (2, "")
    for part in ("bad.yaml:2", "-5", "bad.yaml:4", "repiar", "repair"):
        assert part in outcome.err
    assert ramsim(command, "missing.yaml").status == 2


def test_a_closed_pipe_is_quiet_and_the_result_is_still_saved(tmp_path):
    read_end, write_end = os.pipe()
    os.close(read_end)
    arguments = ["run", "panel", "-n", "10", "--engine", "simpy", "--out", tmp_path]
    done = subprocess.run([*COMMAND, *arguments], stdout=write_end, stderr=subprocess.PIPE, text=True)
    os.close(write_end)
    assert done.returncode == 141 and "Traceback" not in done.stderr and "Broken" not in done.stderr
    assert (tmp_path / "result.json").exists()


def test_an_ascii_terminal_gets_escapes(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text("format: 1\nname: Süd\nhorizon: 9\ncomponents: {fan: {life: 1}}\nsystem: fan\n", encoding="utf-8")
    done = subprocess.run(
        [*COMMAND, "check", path], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0 and rb"S\xfcd" in done.stdout


def test_heading_has_the_files_name_and_times_as_written(ramsim, tmp_path):
    path = tmp_path / "lamp.yaml"
    path.write_text(
        "format: 1\nhorizon: 100\nparameters: {life: 1 y, fix: 2}\nsystem: lamp\n"
        "components: {lamp: {life: {exponential: {mean: $life}}, repair: {time: $fix}}}\n"
    )
    assert ramsim("check", str(path)).out.startswith("lamp.yaml is valid")
    title, settings = ramsim("run", str(path), "-n", "10", "--set", "fix=3 d").out.splitlines()[:2]
    assert title.startswith("lamp.yaml: 1 unit") and settings.strip() == "With life=1 y, fix=3 d"


def test_saved_studies_stand_for_their_scenario(ramsim, tmp_path):
    from analysis.compare import compare
    from analysis.importance import importance

    ranking = importance("panel", replications=20, seed=1).save(tmp_path)
    assert sim.load(ranking) == sim.load("panel")
    both = compare({str(kits): sim.load("pump_station", kits=kits) for kits in (1, 2)}, replications=20, seed=1)
    with pytest.raises(sim.RamsimError, match="holds several scenarios"):
        sim.load(both.save(tmp_path))
    (tmp_path / "fit.json").write_text('{"fit_format": 1}')
    with pytest.raises(sim.RamsimError, match="a saved fit, not a scenario"):
        sim.load(tmp_path / "fit.json")


def test_help_gives_each_commands_whole_first_sentence(ramsim):
    assert "..." not in ramsim("--help").out.partition("Commands:")[2]


def test_a_study_is_still_saved_when_printing_it_fails(ramsim, monkeypatch, tmp_path):
    def refuse(_):
        raise RuntimeError("the screen is gone")

    (tmp_path / "lives.csv").write_text("time,failed\n60,1\n85,1\n140,1\n150,0\n")
    monkeypatch.setattr("analysis.cli.study_command.show", refuse)
    with pytest.raises(RuntimeError, match="the screen is gone"):
        ramsim("fit", "lives.csv", "--distribution", "exponential", "--out", "saved")
    assert (tmp_path / "saved" / "fit.json").exists()
