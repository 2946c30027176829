import json
import math
from pathlib import Path

import pytest

import sim
from analysis.validate import validate
from analysis.validate.formulas import Formula
from analysis.validate.grid import read_grid

UNIT = """
format: 1
horizon: 3000
warm_up: 1000
parameters: {mttf: 100, mttr: 10}
components:
  unit: {life: {exponential: {mean: $mttf}}, repair: {time: {exponential: {mean: $mttr}}}}
system: unit
"""


@pytest.fixture
def unit(tmp_path):
    (tmp_path / "unit.yaml").write_text(UNIT)
    (tmp_path / "mine.py").write_text(
        "def up(mttf, mttr):\n    return mttf / (mttf + mttr)\ndef bad(mtr):\n    return 1\n"
    )
    return tmp_path / "unit.yaml"


@pytest.mark.parametrize("claim", ["0.909", "90.9%", "$mttf / ($mttf + $mttr)", "mine.py:up"])
def test_each_kind_of_claim(ramsim, unit, claim):
    (found,) = ramsim("validate", unit, "--claim", f"availability={claim}", "--seed", 1, "--json").json()["claims"]
    assert (found["id"], found["verdict"]) == ("availability", "confirmed")
    assert found["printed" if claim[0].isdigit() else "formula"] == pytest.approx(100 / 110, abs=1e-4)
    assert found["simulated"]["low"] < 100 / 110 < found["simulated"]["high"]


def test_a_grid_says_where_the_formula_holds(ramsim, unit):
    # r overstates r / (1 + r) by the share r / (1 + r) of itself: 1%, 2%, 17% and 29%.
    claim = "unavailability=$mttr/$mttf"
    outcome = ramsim("validate", unit, "--claim", claim, "--grid", "mttr=1,2,20,40", "--seed", 1, "--out", "out")
    assert outcome.status == 1
    assert "holds for mttr from 1 to 2 and fails from 20 to 40" in outcome.out
    assert "Tolerance: 5%" in outcome.out
    assert {path.name for path in Path("out").iterdir()} == {
        "validation.json",
        "claims.csv",
        "unavailability.png",
        "verdicts.png",
    }
    saved = json.loads(Path("out/validation.json").read_text())
    again = validate(
        saved["scenario"], saved["stated"], grid=saved["grid"], tolerance=saved["tolerance"], seed=saved["run"]["seed"]
    )
    assert again.to_dict()["claims"] == saved["claims"]


def test_a_saved_validation_is_repeated(ramsim, unit):
    options = ("--grid", "mttr=1,40", "--tolerance", "20%", "--confidence", 0.9, "--json", "--out", "out")
    first = ramsim("validate", unit, "--claim", "unavailability=$mttr/$mttf", *options)
    assert (
        json.loads(ramsim("validate", "out/validation.json", "--json").out)["claims"] == json.loads(first.out)["claims"]
    )
    changed = ramsim("validate", "out/validation.json", "--tolerance", "50%", "--set", "mttr=30", "--json").json()
    assert [(each["formula"], each["verdict"]) for each in changed["claims"]] == [(0.3, "confirmed")]

    path = Path("out/validation.json")
    saved = json.loads(path.read_text())
    for change, message in [
        ({"stated": {"availability": "mine.py:up"}}, "may not run"),
        ({"validation_format": 2}, "reads 1"),
        ({"run": None}, "damaged"),
    ]:
        path.write_text(json.dumps(saved | change))
        outcome = ramsim("validate", path)
        assert outcome.status == 2 and message in " ".join(outcome.err.split())


def test_two_parameters(unit):
    grid = {"mttr": [20, 1], "mttf": [100, 2000]}
    found = validate(unit, {"unavailability": lambda mttr, mttf: mttr / mttf}, grid=grid, tolerance="10%", seed=1)
    assert [(each.fixed["mttf"], each.low, each.high, each.verdict) for each in found.ranges] == [
        (100, 1, 1, "confirmed"),
        (100, 20, 20, "refuted"),
        (2000, 1, 20, "confirmed"),
    ]
    assert found.to_frame()["$mttr"].tolist() == [1, 20, 1, 20]


def test_without_a_claim_the_exact_answers_are_tested(ramsim, unit):
    found = ramsim("validate", unit, "--set", "mttf=1000", "--seed", 1, "--json").json()
    claims = {claim["id"]: claim for claim in found["claims"]}
    assert claims["availability"]["formula"] == pytest.approx(1000 / 1010)
    assert {claim["verdict"] for claim in claims.values()} == {"confirmed"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("exp(-$horizon / $mttf / 10)", math.exp(-3)),
        ("6 / min(2, 3) + max(1, sqrt(16))", 7),
        ("comb(5, 2) * factorial(3) - log(1)", 60),
        ("2 d + 30 min", 48.5),
        ("-gamma(0.5)**2", -math.pi),
    ],
)
def test_formulas(unit, text, value):
    assert Formula.of(text).value_for(sim.load(unit)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "values"), [("0.1:0.3:3", (0.1, 0.2, 0.3)), ("1:100:3:log", (1, 10, 100)), ("2 d, 1 d", (24, 48))]
)
def test_grids(unit, text, values):
    assert read_grid({"mttr": text}, sim.load(unit)) == {"mttr": values}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--claim availabilty=0.9", "did you mean 'availability'"),
        ("--claim availability", "expected METRIC=CLAIM"),
        ("--claim cost=1 --claim cost=2", "given twice"),
        ("--claim cost=$mtr", "did you mean 'mttr'"),
        ("--claim cost=sine(1)", "'sine' is not a function"),
        ("--claim cost=min(1)", "expected 2"),
        ("--claim cost=log($mttr-1) --grid mttr=1,2", "at mttr=1: log(0)"),
        ("--claim cost=mine.py:bad", "did you mean 'mttr'"),
        ("--claim cost=mine.py:upp", "did you mean 'up'"),
        ("--claim cost=none.py:up", "there is no file"),
        ("--claim cost=1 --tolerance 0", "tolerance is"),
        ("--claim cost=1 --tolerance nan%", "tolerance is"),
        ("--claim cost=1 --grid mttr=5:1:3", "LOW must be below HIGH"),
        ("--claim cost=1 --grid mttr=1:5:0.5", "number of points"),
        ("--claim cost=1 --grid mttr=-1,1", "at mttr=-1"),
        ("--claim cost=1 --grid mtr=1,2", "did you mean 'mttr'"),
        ("--claim cost=1 --grid mttr=1,2 --set mttr=3", "both --set and --grid"),
    ],
)
def test_bad_input(ramsim, unit, arguments, message):
    outcome = ramsim("validate", unit, *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("option", ["--claim", "--grid", "--tolerance", "--set", "--policy", "--rare"])
def test_the_papers_take_no_claims_of_the_user(ramsim, option):
    outcome = ramsim("validate", option, *([] if option == "--rare" else ["a=1"]))
    assert outcome.status == 2
    assert f"{option} needs a SCENARIO" in outcome.err


@pytest.mark.parametrize(
    ("metric", "claim", "kind"),
    [("availability", "0.95 h", "time"), ("cost_rate", "3y", "time"), ("failures", "2/y", "rate")],
)
def test_a_unit_must_fit_the_metric(unit, metric, claim, kind):
    with pytest.raises(sim.RamsimError, match=f"is a {kind}, and {metric} is not"):
        validate(unit, {metric: claim})


def test_units_that_fit_are_converted(unit):
    result = validate(unit, {"mtbf": "50 d", "cost_rate": "8760/y"}, seed=1, max_seconds=1)
    assert [finding.claimed for finding in result.findings] == pytest.approx([1200, 1])


def test_a_saved_run_is_not_repeated_without_its_policy(ramsim, unit):
    unit.with_name("rule.py").write_text("def wait(operator):\n    yield operator.timeout(1)\n")
    policy = ("--policy", "rule.py:wait")
    assert "do not hold under a policy" in " ".join(ramsim("validate", unit, *policy).err.split())
    assert ramsim("validate", unit, "--claim", "availability=0.5", *policy, "--out", "out").status == 1
    refused = ramsim("validate", "out/validation.json")
    assert refused.status == 2 and "--policy" in refused.err
    assert ramsim("validate", "out/validation.json", *policy).status == 1
