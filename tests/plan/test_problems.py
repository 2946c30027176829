"""What all kinds share: problem files, their tables, saved plans and the command."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

import scenarios
from analysis.plan import loading, plan
from analysis.plan.problems import Problem, Row, Table
from sim import RamsimError
from sim.model.values import Amount, Name

PLAINLY = {"engine": "simpy", "workers": 1}


class Item(Row):
    part: Name
    unit_cost: Amount


class Stock(Problem):
    items: Table[Item]


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Loads a problem whose table has this text."""
    monkeypatch.setattr(loading, "planner", lambda kind: SimpleNamespace(PROBLEM=Stock))
    (tmp_path / "stock.yaml").write_text("format: 1\nplan: spares\nitems: items.csv\n")

    def load(text, encoding="utf-8"):
        (tmp_path / "items.csv").write_bytes(text.encode(encoding))
        return loading.load_problem(None, tmp_path / "stock.yaml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "part,unit_cost\n01,1.5\nPümp,2\n",
        "Unit cost;Part;;\r\n1,5;01;;\r\n;;;\r\n2;Pümp;;\r\n",
        'Parts list\n\npart\tunit_cost\n"01"\t 1.5\n# a note\nPümp\t2e0',
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(read, text, encoding):
    problem = read(text, encoding)
    assert problem.to_dict()["items"] == [{"part": "01", "unit_cost": 1.5}, {"part": "Pümp", "unit_cost": 2}]
    assert loading.load_problem(None, problem.to_dict()) == problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,unit_cost\na,1\n\nb,-2\n", "items.csv:4: unit_cost: expected a number of 0 or more, got -2"),
        ("part,unit_cost\na,\n", "items.csv:2: unit_cost: expected a value, got nothing"),
        ("part,unit_cots\na,1\n", "items.csv:1: unknown column 'unit_cots'; did you mean 'unit_cost'"),
        ("part\na\n", "items.csv:1: the column 'unit_cost' is required"),
        ("part,unit_cost,Part\na,1,b\n", "items.csv:1: expected one column named 'part', got 2"),
        ("part,unit_cost\na,1,5\n", "items.csv:2: expected 2 cells"),
        ("part;unit_cost\na;1;5\n", "items.csv:2: '5' stands under no heading"),
        ("part;unit_cost\na;1,500\n", "items.csv:2: unit_cost: .* 1500 or 1.5, .*`decimal: comma`"),
        ("part;unit_cost\na;1,5\nb;2.5\nc;1.500\n", "items.csv:4: unit_cost: .* 1.5 or 1500"),
        ("part;unit_cost\n1,5;14.868\n", "items.csv:2: unit_cost: .* 14.868 or 14868"),
        ("part,unit_cost\na,1\nb,2\nTotal,4\n", "items.csv:4: 'Total' looks like a row of totals"),
        ("part,unit_cost\na,2024-01-05\n", "items.csv:2: unit_cost: expected a number"),
        ("part,unit_cost\na,10-20\n", "items.csv:2: unit_cost: expected a number, got '10-20'"),
    ],
)
def test_a_mistake_in_a_table_is_placed(read, text, message):
    with pytest.raises(RamsimError, match=message) as error:
        read(text)
    assert len(error.value.problems) == 1


def test_a_saved_plan_is_solved_again_and_its_scenario_runs(ramsim):
    options = ["--formula", "paper", "--set", "rate=8", "-n", 50, "--engine", "simpy", "--workers", 1]
    first = ramsim("plan", "spares", "spares", *options, "--json", "--out", "out").json()
    again = ramsim("plan", "spares", "out/plan.json", "--no-simulate", "--json").json()
    assert (again["design"], again["cost"], again["simulated"]) == (first["design"], first["cost"], None)
    assert json.loads(Path("out/plan.json").read_text())["plan_format"] == 1
    files = {"plan.json", "scenario.yaml", "design.csv", "design.png", "cost.png"}
    assert {file.name for file in Path("out").iterdir()} == files
    seed = first["simulated"]["run"]["seed"]
    run = ramsim("run", "out/scenario.yaml", *options[4:], "--seed", seed, "--json").json()
    assert run["metrics"] == first["simulated"]["metrics"]


def test_a_saved_plan_repeats_its_simulation(tmp_path):
    first = plan("spares", "spares", replications=40, confidence=0.8, **PLAINLY)
    path = first.save(tmp_path)
    assert plan("spares", path, **PLAINLY).simulation.metrics == first.simulation.metrics
    run = plan("spares", path, seed=7, **PLAINLY).simulation.run
    assert (run.seed, run.replications, run.confidence) == (7, 40, 0.8)


def test_the_default_check_is_brief(monkeypatch):
    monkeypatch.setattr("analysis.plan.study._CHECK_SECONDS", 0.01)
    run = plan("spares", "spares", engine="simpy").simulation.run
    assert (run.workers, run.stopped_by, run.partial) == (1, "time", False)
    assert run.replications < 10_000


def test_options_for_a_simulation_that_is_skipped_are_named():
    assert not plan("spares", "spares", simulate=False).warnings
    (warning,) = plan("spares", "spares", simulate=False, seed=0, engine="simpy").warnings
    assert warning.endswith("no effect: seed, engine.")


def test_a_schedule_says_that_its_formulas_are_approximate(ramsim):
    outcome = ramsim("plan", "schedule", "compressor", "--set", "periods=3", "--replications", 30, "--seed", 1)
    assert "only to first order" in " ".join(outcome.out.split())


def test_warnings_of_few_outages_concern_only_the_metrics_shown():
    unit = {"shape": 2, "scale": 50, "replacement_cost": 100, "repair_cost": 1}
    pair = {"horizon": 20, "interval": 10, "subsystems": {"pair": {"units": {"a": unit, "b": unit}}}}
    cost_only = plan("control-limit", pair, replications=10, seed=1, **PLAINLY)
    assert any("MTBF" in warning for warning in cost_only.simulation.warnings)
    assert not re.search("MTBF|reliability|seldom", " ".join(cost_only.warnings))
    assert any("only 10 histories" in warning for warning in cost_only.warnings)
    problem = {"types": [{"subsystem": "a", "type": "x", "reliability": 0.999, "cost": 1}], "units": {"max": 3}}
    (warning,) = plan("redundancy", problem, replications=100, seed=1, **PLAINLY).warnings
    assert "rough check of the formula's reliability" in warning


@pytest.mark.parametrize("name", scenarios.problems())
def test_a_shipped_problem_is_listed_and_its_copy_stands_alone(ramsim, name):
    assert name in [problem["name"] for problem in ramsim("examples", "--json").json()["problems"]]
    Path("copy.yaml").write_text(ramsim("examples", "--problem", name).out, encoding="utf-8")
    assert ramsim("check", "copy.yaml", "--json").json()["problem"] == loading.load_problem(None, name).to_dict()
    assert "A valid problem" in ramsim("check", "copy.yaml").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "spars", "spares"], "did you mean 'spares'"),
        (["plan", "schedule", "spares"], "use ramsim plan spares"),
        (["plan", "spares", "nowhere.yaml"], "no such file or problem"),
        (["plan", "spares", scenarios.path("spares")], "this is a scenario"),
        (["run", scenarios.problems()["spares"]], "this is a problem for ramsim plan"),
        (["plan", "spares", "spares", "--front"], "'front' does not apply"),
        (["plan", "spares", "spares", "--formula", "mine"], "the option 'formula': expected 'exact' or 'paper'"),
        (["plan", "spares", "spares", "--set", "rat=1"], "did you mean 'rate'"),
        (["plan", "spares", "spares", "--set", "rate=-1"], "rate: expected a rate above 0"),
    ],
)
def test_bad_input_is_explained(ramsim, arguments, message):
    outcome = ramsim(*arguments)
    assert outcome.status == 2
    assert message in outcome.err
