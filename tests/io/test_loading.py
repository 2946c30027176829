import json
import re
from pathlib import Path

import jsonschema
import pytest

import scenarios
from sim.io import json_schema, load, to_yaml
from sim.io.documents import read_document
from sim.model import Scenario, ScenarioError
from sim.model.schema_model import SchemaModel

EVERYTHING = Path(__file__).with_name("everything.yaml")
SMALL = "format: 1\nhorizon: 10\ncomponents: {a: {life: 5}}\nsystem: a\n"


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def refusal(source, **parameters):
    with pytest.raises(ScenarioError) as caught:
        load(source, **parameters)
    return caught.value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_however_saved(write, encoding, line_end):
    text = EVERYTHING.read_text("utf-8").replace("\n", line_end)
    assert load(write("s.yaml", text.encode(encoding))) == load(EVERYTHING)


def test_round_trips(write):
    scenario = load(EVERYTHING, kits="3", interval="2 wk")
    assert scenario.parameters == {"kits": 3, "shape": 2.2, "interval": 336}
    data = scenario.to_dict()
    result = write("result.json", json.dumps({"result_format": 1, "scenario": data}))
    for source in (data, write("s.json", json.dumps(data, indent=1)), write("s.yaml", to_yaml(data)), result):
        assert load(source).plant == scenario.plant


def test_text_stays_text_in_yaml(write):
    data = {"z": ["no", "1e3", "1_000", "null", "007", "a: b", "$x - 1", "2024-01-01", "ü", 1e-7, 1e22], "a": {"1": 1}}
    assert list(read_document(write("s.yaml", to_yaml(data))).data.items()) == list(data.items())


def test_anchors_and_merges(write):
    text = "format: 1\nhorizon: 9\ncomponents:\n  1: &x {life: 5, price: 2}\n  no: {<<: *x, price: 3}\n"
    text += "system: {series: [1, no]}"
    units = load(write("s.yaml", text)).plant.units
    assert [(u.name, u.component.price, u.component.modes[0].life.value) for u in units] == [("1", 2, 5), ("no", 3, 5)]


BAD_YAML = """format: 1
horizon: 5
horizon: .nan
components:
  pump:
    life: {weibull: {shape: 2, scael: 9}}
    repair:
      time: -3
system:
  k_of_n: {k: 2, of: [pump]}
maintenance:
  - {units: [pupm], every: 1, do: {crew: x}}
"""


def test_all_mistakes_at_once(write):
    path = write("s.yaml", BAD_YAML)
    assert str(refusal(path, kits=1)).replace(str(path), "F").splitlines() == [
        "F: cannot set unknown parameter 'kits'; none is defined",
        "F:3: horizon: repeated key 'horizon'; it is also on line 2",
        "F:3: horizon: expected a time above 0, got nan",
        "F:6: components.pump.life.weibull.scael: unknown key 'scael'; did you mean 'scale'?",
        "F:8: components.pump.repair.time: expected a time of 0 or more, got -3",
        "F:10: system.k_of_n.k: expected at most 1, the number of members, got 2",
        "F:12: maintenance[0].do.crew: unknown crew 'x'; none is defined",
        "F:12: maintenance[0].units[0]: unknown unit 'pupm'; did you mean 'pump'?",
    ]


TOML = '''format = 1  # [not a table]
description = """two = lines
[of text]"""
horizon = 1.5e3
system.series = ["a b"]
[components."a b"]
life = {weibull = {shape = 2.0, scale = 9}}
[[maintenance]]
units = ['a b']
every = 1
do = {}
[[maintenance]]
units = ["a b"]
at = [1,  # first
      2]
[maintenance.do]
cost = 7
'''


def test_toml(write):
    assert load(write("s.toml", TOML)).plant.tasks[1].at == (1, 2)
    error = refusal(write("s.toml", TOML.replace("2]", "-2]").replace("= 7", "= -7").replace("2.0", "nan")))
    assert [problem.line for problem in error.problems] == [7, 15, 17]


def test_json_lines_and_repeats(write):
    text = '{"format": 1, "name": "a\\"{",\n"horizon": 1,\n"horizon": 2,\n'
    text += '"components": {"a":\n{"life": NaN}}, "system": "a"}'
    problems = refusal(write("s.json", text)).problems
    assert [(p.line, p.key) for p in problems] == [(3, "horizon"), (5, "components.a.life")]


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("s.yaml", "", "expected a mapping"),
        ("s.yaml", SMALL.replace("format: 1\n", ""), "format: this key is required"),
        ("s.yaml", SMALL + "costs: {failure: [1}\n", "s.yaml:5: is not valid YAML"),
        ("s.yaml", "a:\n\tb: 1", "s.yaml:2: .*indent with spaces"),
        ("s.yaml", "a: 1\nb: \x07", "s.yaml:2: "),
        ("s.yaml", SMALL + "---\n" + SMALL, "a second"),
        ("s.yaml", b"format: 1\nname: Dve\xf8e", "s.yaml:2: (?=.*Dveøe)(?=.*Dveře).*save the file as UTF-8"),
        ("s.yaml", "a: !include b.yaml", "tag !include"),
        ("s.yaml", "a: &a [*a]", "no anchor"),
        ("s.yaml", ALIASES, "aliases"),
        ("s.yaml", "a: " + "[" * 5000 + "]" * 5000, "nests"),
        ("s.json", "[" * 5000 + "]" * 5000, "nests"),
        ("s.json", '{\n"a": 1,\n"b"}', "s.json:3: is not valid JSON"),
        ("s.json", '{"result_format": 1}', "scenario: expected a mapping"),
        ("s.toml", "a = 1\na = 2\n", "s.toml:2: .*repeated key"),
    ],
    ids=range(15),
)
def test_unreadable(write, name, content, text):
    assert re.search(text, str(refusal(write(name, content))))


def test_missing_files(write, tmp_path):
    write("station.yaml", SMALL)
    assert "did you mean 'station.yaml'" in str(refusal(tmp_path / "staton.yaml"))
    assert "cannot be read" in str(refusal(tmp_path))


def profile(write, table):
    write("load.csv", table)
    return write("s.yaml", SMALL + "demand: {file: load.csv, column: mw, step: 30 min, scale: 2}")


@pytest.mark.parametrize(
    "table",
    [
        "t,mw\n0,1.5\n1,20",
        '\ufeffLoad\r\n\r\nt; MW \r\n0;"1,5"\r\n1;20\r\n;\r\n',
        "mw\n1.5\n20\n\n",
        "mw\tt\n1.5\t0\n2e1\t1",
    ],
)
def test_demand_file(write, table):
    scenario = load(profile(write, table))
    assert (scenario.plant.demand.levels, scenario.plant.demand.step) == ((3, 40), 0.5)
    assert scenario.to_dict()["demand"] == {"values": [1.5, 20], "step": "30 min", "scale": 2}


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("t,mww\n0,1", "csv:1: unknown column 'mw'; did you mean 'mww'"),
        ("t,mw\n0,1\n1,\n2,3", "csv:3: mw: .*got nothing"),
        ("mw\n1\n\n3", "csv:3: mw: .*got nothing"),
        ("mw\n1\n#N/A\n3", "csv:3: mw: .*got '#N/A'"),
        ("t,mw\n0,-1", "csv:2: mw: .*0 or more"),
        ("t,mw\n0,1,5", "csv:2: .*2 cells"),
        ("t;mw\n0;1,500", "csv:2: .*thousands"),
        ("mw,mw\n1,2", "one column"),
        ("t,mw\n", "got none"),
    ],
)
def test_bad_demand_file(write, table, text):
    assert re.search(text, str(refusal(profile(write, table))))


def mutations(data):
    """The data with each value in turn replaced by each kind of wrong one."""
    yield from (None, True, -1, 1e308, "x", "$no", [], [[]], {}, {"x": 1})
    if isinstance(data, dict):
        yield from ({**data, key: changed} for key in data for changed in mutations(data[key]))
    elif isinstance(data, list):
        yield from ([*data[:i], new, *data[i + 1 :]] for i in range(len(data)) for new in mutations(data[i]))


def test_any_wrong_value_is_reported_as_a_mistake():
    refused = 0
    for data in mutations(load(EVERYTHING).to_dict()):
        if isinstance(data, dict):
            try:
                json.dumps(load(data).warnings)
            except ScenarioError as error:
                assert error.problems and all(problem.message for problem in error.problems)
                refused += 1
    assert refused > 1500


def test_the_schema_accepts_valid_files_and_finds_slips():
    schema = json.loads(json.dumps(json_schema(), allow_nan=False))
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in [EVERYTHING, *map(scenarios.path, scenarios.names())]:
        validator.validate(read_document(path).data)
    data = load(EVERYTHING).to_dict()
    validator.validate(data | {"demand": {"file": "load.csv", "column": "mw"}, "maintenance": None})
    for slip in ({"horizn": 1}, {"horizon": -1}, {"system": {"seris": []}}, {"components": {"a": {"life": "long"}}}):
        assert not validator.is_valid(data | slip)


def test_the_reference_has_every_key():
    def kinds(kind):
        return [kind, *(found for child in kind.__subclasses__() for found in kinds(child))]

    text = (Path(__file__).parents[2] / "docs" / "scenario-reference.md").read_text("utf-8")
    parts = [
        kind for kind in kinds(SchemaModel) if kind.__module__.startswith("sim.")
    ]  # problem files have their own pages
    keys = {key for kind in parts if not kind.sole_key for key in kind.model_fields}
    assert keys > set(Scenario.model_fields)
    assert [key for key in sorted(keys) if f"`{key}`" not in text] == []
