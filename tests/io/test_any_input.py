"""Whatever is given to the loader or as an expression ends in a result or in one of our own errors."""

import copy
import json
import math
import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
import sim
from sim.io import to_yaml
from sim.model.expressions import SECONDS, ExpressionError, Quantity, parse
from sim.notices import Notice
from sim.running.event_limit import require_an_end

FILES = [Path(__file__).with_name("everything.yaml"), *map(scenarios.path, ("pump_station", "safety_valves", "panel"))]
ODD_VALUES = [
    *(None, True, 0, -1, 1, 2, 0.5, 1e-320, 1e-300, 1e49, 1e308, 10**9, 10**400, math.inf, math.nan),
    *("", " ", "in", "out", "$", "$x", "1/0", "1e999", "(-1)**.5", "0 y", "1e308 y", "a\0b.csv", "\ud800", "x" * 5000),
    *([], {}, [[]], [None], [[1]], {"": None}, {"file": 1}, {"file": "."}, {"series": []}, {"weibull": {}}),
]
FRAGMENTS = [
    *"[]{},:=-#&*!|>?%@`'\"\\.$\n\t \0\x85\ufeff",
    *("&a ", "*a", "<<: ", "---\n", "...\n", "? ", "!!int ", "!!map ", "%YAML 1.3\n", '"\\U99999999"', '"\\ud800"'),
    *("[[a]]\n", "[a.b]\n", '"""', "a = ", "1979-05-27", "NaN", "1e999", "9" * 5000, "format", "components", "é"),
]
TOML = """format = 1
horizon = "1 y" # long enough
system = {series = ["a"]}
[components.a]
life.exponential = {mean = 900}
[[maintenance]]
units = ['a']
at = [1, 2.5]
do = {}
"""
TOKENS = [*"+-*/(),.$^", "**", "0", "1", "2.5", "1e308", "1e-320", "$a", "$t", "$big", "$zero", " ", "²", "۳", *SECONDS]
PARAMETERS = {"a": Quantity(-3, 0), "t": Quantity(2.0, 1), "big": Quantity(10**308, 0), "zero": Quantity(0, 0)}
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)


def is_accepted(source):
    try:
        scenario = sim.load(source)
        assert all(isinstance(warning, Notice) for warning in scenario.warnings)
        assert sim.load(json.loads(json.dumps(scenario.to_dict(), allow_nan=False))) == scenario
        require_an_end(scenario.plant)
    except sim.RamsimError as error:
        assert str(error).encode()
        return False
    return True


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def mutate(data, chance):
    every = list(places(data))
    (holder, key), (other, other_key) = chance.choices(every, k=2)
    kind = chance.randrange(6)
    if kind == 0:
        del holder[key]
    elif kind == 1:
        holder[key] = copy.deepcopy(other[other_key])
    elif kind == 2 and isinstance(holder, dict):
        holder[other_key] = holder.pop(key)
    else:
        holder[key] = copy.deepcopy(chance.choice(ODD_VALUES))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_mutated_scenarios(file, seed=1, count=300):
    chance, original, outcomes = random.Random(seed), sim.load(file).to_dict(), set()
    for _ in range(count):
        data = copy.deepcopy(original)
        for _ in range(chance.choice([1, 1, 2, 3])):
            mutate(data, chance)
        outcomes.add(is_accepted(data))
    assert outcomes == {True, False}


@pytest.mark.parametrize("ending", ["yaml", "json", "toml"])
def test_mutated_text(ending, tmp_path, seed=2, count=300):
    chance, file, outcomes = random.Random(seed), tmp_path / f"plant.{ending}", set()
    data = sim.load("pump_station").to_dict()
    original = {"yaml": to_yaml(data), "json": json.dumps(data, indent=1), "toml": TOML}[ending]
    for _ in range(count):
        text = original
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(text))
            text = text[:start] + chance.choice(FRAGMENTS) + text[start + chance.choice([0, 0, 1, 9]) :]
        file.write_text(text, encoding="utf-8")
        outcomes.add(is_accepted(file))
    assert outcomes == {True, False}


@seeded
@given(st.binary() | (st.text() | st.lists(st.sampled_from(FRAGMENTS)).map("".join)).map(str.encode))
def test_arbitrary_bytes(tmp_path_factory, content):
    for ending in ("yaml", "json", "toml"):
        file = tmp_path_factory.getbasetemp() / f"arbitrary.{ending}"
        file.write_bytes(content)
        assert not is_accepted(file)


def has_value(text):
    try:
        expression = parse(text)
        value, _ = expression.evaluate({name: PARAMETERS.get(name, Quantity(1, 0)) for name in expression.names}, "h")
    except ExpressionError:
        return False
    assert math.isfinite(value)
    return True


@seeded
@given(st.text())
def test_arbitrary_text_as_an_expression(text):
    assert not has_value(text) or any(letter in text for letter in "0123456789$")


def test_jumbled_expressions(seed=3, count=20_000):
    chance = random.Random(seed)
    assert {has_value("".join(chance.choices(TOKENS, k=chance.randint(1, 7)))) for _ in range(count)} == {True, False}


def test_well_formed_expressions_on_extreme_values(seed=4, count=5000):
    chance = random.Random(seed)

    def expression(depth):
        if depth == 0 or chance.random() < 0.2:
            return chance.choice(["0", "-1", "0.5", "1e308", "1e-320", "2 y", *(f"${name}" for name in PARAMETERS)])
        operator = chance.choice(["+", "-", "*", "/", "**"])
        return f"({expression(depth - 1)} {operator} {expression(depth - 1)}){chance.choice(['', '', ' y', '/s'])}"

    assert {has_value(expression(3)) for _ in range(count)} == {True, False}
