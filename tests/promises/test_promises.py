"""Programs and files written for a release keep working. Never edit the files beside this one; only add to them."""

import json
import shutil
from pathlib import Path

import pytest

import sim
from tests.promises.interface import interface

HERE = Path(__file__).parent
FORMAT_1 = HERE / "format_1"
# Each saved result, with the command that made it.
COMMANDS = {
    "run.json": "run plant.yaml --replications 200 --seed 1",
    "exact.json": "exact simple.yaml",
    "validate.json": "validate simple.yaml --claim availability=0.91 --tolerance 0.02 --seed 1",
    "optimize.json": "optimize simple.yaml --seed 1",
    "compare.json": "compare simple.yaml --set mttr=5,10 --replications 200 --seed 1",
    "stress.json": "stress simple.yaml --effort 0.02 --seed 1",
    "importance.json": "importance simple.yaml --replications 200 --seed 1",
    "plan.json": "plan spares spares.yaml --replications 200 --seed 1",
    "fit.json": "fit lives.csv --distribution exponential",
}


@pytest.fixture
def old_files(ramsim):
    shutil.copytree(FORMAT_1, Path.cwd(), dirs_exist_ok=True)
    return ramsim


def key_paths(data, path=""):
    if isinstance(data, dict):
        return {found for key, value in data.items() for found in {f"{path}/{key}", *key_paths(value, f"{path}/{key}")}}
    return {found for item in data for found in key_paths(item, path)} if isinstance(data, list) else set()


def test_every_released_name_argument_and_flag_is_still_there():
    assert set((HERE / "interface.txt").read_text().splitlines()) - set(interface()) == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_saved_key_is_still_saved(old_files, name):
    assert old_files(*COMMANDS[name].split(), "--out", "new").status == 0
    (saved,) = set(Path("new").glob("*.json")) - {Path("new/best.json")}
    assert key_paths(json.loads(Path(name).read_text())) - key_paths(json.loads(saved.read_text())) == set()


def test_a_saved_result_opens_whole():
    saved, result = json.loads((FORMAT_1 / "run.json").read_text()), sim.Result.load(FORMAT_1 / "run.json")
    assert result.scenario.plant == sim.load(FORMAT_1 / "plant.yaml").plant
    for key in ("metrics", "units", "blocks", "crews", "stores", "costs", "percentiles", "curves"):
        assert result.to_dict()[key] == saved[key]


@pytest.mark.parametrize("name", ["exact.json", "validate.json", "optimize.json", "stress.json"])
def test_the_scenario_in_a_saved_study_opens(name):
    assert sim.load(FORMAT_1 / name).plant == sim.load(FORMAT_1 / "simple.yaml").plant


@pytest.mark.parametrize(
    "command",
    [
        "validate validate.json",
        "plan spares plan.json --no-simulate",
        "stress simple.yaml --fit pump=fit.json --effort 0.02 --seed 1",
        *(f"check {name}.yaml" for name in ("schedule", "redundancy", "placement", "spares", "control-limit")),
    ],
)
def test_saved_files_and_problems_are_still_accepted(old_files, command):
    outcome = old_files(*command.split())
    assert outcome.status == 0, outcome.err
