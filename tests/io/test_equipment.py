"""Components from an equipment list, and the scenario that `new --from` writes around one."""

import json
import math
import random
import re
from pathlib import Path

import jsonschema
import openpyxl
import pytest

import sim
from sim.io import json_schema
from sim.io.equipment.columns import HEADINGS

ROWS = [
    ["Tag", "Qty", "Needed", "MTBF (days)", "Beta", "Eta (h)", "MTTR", "MTTR sd", "Cost", "Crew", "Spare", "Model"],
    ["Feed pump", 3, 2, None, 2.5, 6000, 24, 8, 900, "Fitters", "kit", "XL"],
    ["موتور", 1, None, 500, None, None, 1.5, None, None, "fitters", None, "M2"],
]
COMPONENTS = {
    "Feed pump": {
        "count": 3,
        "life": {"weibull": {"shape": 2.5, "scale": 6000}},
        "repair": {"time": {"lognormal": {"mean": 24, "sd": 8}}, "cost": 900, "crew": "Fitters", "spare": "kit"},
    },
    "موتور": {
        "life": {"exponential": {"mean": "500 d"}},
        "repair": {"time": {"exponential": {"mean": 1.5}}, "crew": "Fitters"},
    },
}


def save(path, rows):
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".csv":
        path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in rows), encoding="utf-8")
        return
    book = openpyxl.Workbook()
    for row in [["Equipment list"], [], *rows]:
        book.active.append(row)
    book.save(path)


@pytest.fixture
def load(tmp_path):
    def load(table, /, **keys):
        (tmp_path / "list.csv").write_text(table, encoding="utf-8")
        data = {"format": 1, "horizon": 9, "components": "list.csv", "system": {"series": ["a"]}, **keys}
        (tmp_path / "plant.json").write_text(json.dumps(data))
        return sim.load(tmp_path / "plant.json")

    return load


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_new_scenario_runs_and_its_result_needs_no_table(ramsim, tmp_path, ending):
    table = tmp_path / "my data" / f"list.{ending}"
    save(table, ROWS)
    made = ramsim("new", "site/plant.yaml", "--from", table)
    assert made.status == 0, made.err
    assert "columns not used: 'Model'" in made.err
    scenario = sim.load("site/plant.yaml")
    assert scenario.to_dict()["components"] == COMPONENTS
    assert scenario.to_dict()["system"] == {"series": [{"k_of_n": {"k": 2, "of": ["Feed pump"]}}, "موتور"]}
    assert len(scenario.warnings) == 1
    sim.simulate(scenario, replications=2, engine="simpy").save("saved")
    table.unlink()
    assert sim.load("saved/result.json") == scenario


def test_availability_follows_from_mtbf_and_mttr(ramsim):
    Path("list.csv").write_text("name,count,needed,MTBF (wk),MTTR (d)\na,3,2,20,14\nb,1,,50,7\n")
    assert ramsim("new", "--from", "list.csv").status == 0
    a, b = 140 / 154, 350 / 357
    scenario = sim.load(sim.load("scenario.yaml").to_dict() | {"warm_up": "1 y"})
    estimate = sim.simulate(scenario, replications=100, engine="simpy", seed=1, confidence=0.999).metrics[
        "availability"
    ]
    assert estimate.low < (3 * a**2 - 2 * a**3) * b < estimate.high < estimate.low + 0.02


def test_new_declares_what_the_table_needs_and_keeps_options(ramsim):
    Path("list.csv").write_text('name;qty;mtbf;mttr;hidden;capacity\nnull;2;1,250;1;yes;40\n"x: #1";1;5;1;no;70\n')
    assert ramsim("new", "mine", "--from", "list.csv", "--decimal", "point").err == ""
    scenario = sim.load("mine.yaml")
    assert scenario.components["null"].life.mean == 1250
    assert (scenario.demand, scenario.maintenance[0].units) == (40, ("null",))


@pytest.mark.parametrize(
    ("row", "arguments", "message"),
    [
        ("a,$life,1,1", (), "list.csv:2: mtbf: '$life' has no value yet"),
        ("a,-5,1,1", (), "list.csv:2: mtbf: expected a time above 0"),
        ("a,5,1,0", (), "list.csv:2: needed: expected 1 or more"),
        ("a,5,1,1", ("--example", "panel"), "either --from or --example"),
    ],
)
def test_new_writes_nothing_from_a_bad_table(ramsim, row, arguments, message):
    Path("list.csv").write_text(f"name,mtbf,mttr,needed\n{row}\n")
    outcome = ramsim("new", "--from", "list.csv", *arguments)
    assert (outcome.status, Path("scenario.yaml").exists()) == (2, False)
    assert message in outcome.err


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("MTTF", "2 years", 17520),
        ("mtbf_days", "36 h", 36),
        ("Failure rate", "0.01", 100),
        ("Failure rate", "0.5/y", 17520),
        ("Failure rate (1/yr)", "2", 4380),
        ("Failures per year", "2", 4380),
        ("λ [h^-1]", "1e-4", 1e4),
        ("Failure rate (per million hours)", "4", 250_000),
        ("Failure rate per million hours", "4", 250_000),
        ("Lambda (/10^6 h)", "4", 250_000),
        ("Lambda (1e-6/h)", "4", 250_000),
        ("FPMH", "4", 250_000),
        ("Failure rate (FIT)", "500", 2e6),
    ],
)
@pytest.mark.parametrize(("unit", "length"), [("h", 1), ("d", 24)])
def test_units(load, heading, cell, hours, unit, length):
    life = load(f"name,{heading}\na,{cell}\n", time_unit=unit).components["a"].life
    assert 1 / life.rate == pytest.approx(hours if cell == "0.01" else hours / length)


def test_a_shape_keeps_the_mean(load):
    life = load("name,mtbf (d),shape,failure rate\na,10,2,0.00417\n").components["a"].life
    assert life.scale * math.sqrt(math.pi) / 2 == pytest.approx(240)


def test_parameters_take_the_columns_unit_unless_they_have_one(load):
    table = "name,count,mtbf (d),mttr (d),price,note\na,$n,2*$life,$fix,$900,x\n"
    scenario = load(table, parameters={"n": 2, "life": 50, "fix": "3 h"}).with_parameters(life=10)
    unit = scenario.components["a"]
    assert (unit.count, unit.life.mean, unit.repair.time.mean, unit.price) == (2, 480, 3, 900)
    assert "'note'" in scenario.warnings[0]
    assert scenario.warnings[0].code == "unused_columns"


def test_names_are_tidied(load):
    table = 'name,mtbf,mttr,crew\n"feed\npump",5,1,Day shift\nb,5,1,day  shift.\n'
    scenario = load(table, system={"series": ["feed pump", "b"]}, crews={"Day shift": {}})
    assert scenario.components["b"].repair.crew == "Day shift"


def test_modes(load):
    scenario = load(
        "name,count,mode,mtbf,mttr,mttr sd,hidden\na,2,leak,50,4,0,\n,,stuck,70,0,,yes\na,2,burst,90,,,no\n"
    )
    assert scenario.to_dict()["components"]["a"] == {
        "count": 2,
        "modes": {
            "leak": {"life": {"exponential": {"mean": 50}}, "repair": {"time": 4}},
            "stuck": {"life": {"exponential": {"mean": 70}}, "repair": {"time": 0}, "hidden": True},
            "burst": {"life": {"exponential": {"mean": 90}}},
        },
    }
    assert "never repaired: 'a'" in scenario.warnings[0]
    assert scenario.warnings[0].code == "no_mttr"


def test_a_system_that_disagrees_with_needed_is_pointed_out(load):
    table = "name,count,needed,mtbf,mttr\na,3,2,50,1\n"
    assert "needs 2 of its units, but no block does" in load(table).warnings[0]
    assert load(table, system={"standby": {"of": ["a"], "need": 2}}).warnings == ()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,mtbf\na,soon", "2: mtbf: expected a time"),
        ("name,mtbf\na,$x", "2: mtbf: .*unknown parameter 'x'"),
        ("name,mtbf,mttr\na,,1", "2: mtbf: expected an MTBF"),
        ("name,mtbf\na,5\nb,5", "3: name: system does not use 'b'"),
        ("name,mtbf\na,5\na,6", "3: name: 'a' is in row 2 too"),
        ("name,mtbf\na,5\n,6", "3: name: expected a name"),
        ("name,qty,mtbf\na,1.5,5", "2: qty: expected a whole number"),
        ("name,qty,needed,mtbf\na,2,3,5", "2: needed: .* up to the count"),
        ("name,mode,qty,mtbf\na,x,2,5\na,y,3,5", "3: qty: .* must agree"),
        ("name,mode,beta,eta\na,x,2,5\na,y,0,5", "3: beta: expected a number above 0"),
        ("name,eta\na,5", "2: eta: a Weibull scale needs a shape"),
        ("name,mtbf,lambda\na,5,0.3", "2: lambda: gives a mean life of 3.33333 h"),
        ("name,mtbf,mttr,team\na,5,1,fitters", "2: team: unknown crew 'fitters'"),
        ("name,mtbf,mttr,crew\na,5,1,2", "2: crew: expected the name of a crew"),
        ("name,mtbf,cost\na,5,9", "2: cost: .* no MTTR"),
        ("name,mtbf,mttr,cost (k€)\na,5,1,9", "1: cost .*: expected plain amounts"),
        ("name,mtbf,mttr,repair cost per hour\na,5,1,9", "1: repair cost per hour: expected plain amounts"),
        ("name,mtbf (cycles)\na,5", "1: mtbf .*: expected a unit of time"),
        ("name,failure rate (%)\na,5", "1: failure rate .*: expected a rate's unit"),
        ("name,quantiy,mtbf\na,2,5", "1: unknown column 'quantiy'"),
        ("name,mttr\na,5", "1: expected a column of MTBF"),
    ],
)
def test_errors_name_file_row_and_column(load, table, message):
    with pytest.raises(sim.ScenarioError, match=rf"list\.csv:{message}"):
        load(table)


def test_a_missing_table_and_a_component_named_file(load):
    with pytest.raises(sim.ScenarioError, match=r"plant\.json:1: components: expected a CSV or xlsx file"):
        load("", components="other.csv")
    assert load("", components={"file": {"life": 5}}, system="file").plant.units[0].name == "file"


def test_any_cells_end_in_a_scenario_or_our_own_error(load):
    chance, outcomes = random.Random(1), set()
    odd = ["", "0", "-1", "0.001", "1e308", "1e-320", "$p", "$p/0", "$q", "3 d", "1/y", "1/x", "yes", "a", "1e308 y"]
    for _ in range(400):
        fields = ["mtbf", *chance.sample(sorted(HEADINGS.keys() - {"name", "mtbf"}), 3)]
        header = ",".join(HEADINGS[field][0] + chance.choice(["", "", "", " (d)"]) for field in fields)
        cells = ",".join(chance.choice(odd) if chance.random() < 0.5 else "1" for _ in fields)
        try:
            outcomes.add(bool(load(f"name,{header}\na,{cells}", parameters={"p": 2}, costs={"failure": "$p"})))
        except sim.ScenarioError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_the_schema_allows_a_table():
    validator = jsonschema.Draft202012Validator(json_schema())
    data = {"format": 1, "horizon": 9, "system": "a"}
    assert validator.is_valid(data | {"components": "list.csv"})
    assert validator.is_valid(data | {"components": {"file": "list.xlsx", "sheet": 2, "decimal": "comma"}})
    assert not validator.is_valid(data | {"components": {"file": "list.xlsx", "shet": 2}})


def test_the_page_lists_every_heading_in_order():
    page = (Path(__file__).parents[2] / "docs" / "equipment.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| (.*?) \|", page, re.MULTILINE)
    assert [names for names in HEADINGS.values() if ", ".join(names) not in listed] == []
