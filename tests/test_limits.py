"""docs/limits.md states the limits that the code has, and past each comes a refusal."""

import _thread
import re
import threading
from pathlib import Path

import pytest

import sim
from sim.engines import limits
from sim.io import lines, text, yaml_text
from sim.io.tables import grid, workbook
from sim.model import assembly, components, diagram, expressions, jobs, parameters, schema_model, values
from sim.running import event_limit, simulator

PAGE = (Path(__file__).parent.parent / "docs" / "limits.md").read_text(encoding="utf-8")
STATED = {
    "megabytes in a file": text.MAX_BYTES / 2**20,
    "values, once": schema_model.MAX_VALUES,
    "characters of a long": yaml_text.LETTERS_PER_VALUE,
    "levels of nesting |": schema_model.MAX_DEPTH,
    "the levels of all": schema_model.MAX_LEVELS,
    "wrong values": parameters.MAX_MISTAKES,
    "characters in a name": values.MAX_NAME_LENGTH,
    "characters in an expression": expressions.MAX_LENGTH,
    "levels of nesting in": expressions.MAX_NESTING,
    "cells in a table": grid.MAX_CELLS,
    "columns": grid.MAX_COLUMNS,
    "rows of a workbook": workbook.MAX_ROWS,
    "megabytes in a workbook": workbook.MAX_UNPACKED_BYTES / 2**20,
    "units |": diagram.MAX_UNITS,
    "failure modes": assembly.MAX_MODES,
    "members of blocks": diagram.MAX_ENTRIES,
    "orders that one": jobs.MAX_FIRST_ORDERS,
    "orders that could": assembly.MAX_OPEN_ORDERS,
    "a whole number": values.MAX_WHOLE_NUMBER,
    "the horizon": values.MAX_SUMMED,
    "the natural logarithm": components.MAX_LOG_FACTOR,
    "[instants]": limits.MOST_INSTANTS,
    "repeats of": assembly.MAX_PERIODS,
    "rounds in one": limits.most_rounds(sim.load("panel", circuits=1).plant) - 10,
    "seconds beyond": simulator.GRACE_SECONDS,
}


def exponential(mean):
    return {"exponential": {"mean": mean}}


def plant(component=(), **keys):
    unit = {"life": exponential(900), "repair": {"time": 5}, **dict(component)}
    return {"horizon": "1 y", "components": {"a": unit}, "system": {"series": ["a"]}, **keys}


def test_the_page_and_the_code_agree():
    rows = re.findall(r"^\| (.* \|) ([0-9,e]+) \|$", PAGE, re.MULTILINE)
    assert len(rows) == len(STATED) == PAGE.count("\n| ") - PAGE.count("\n| what |")
    for start, limit in STATED.items():
        assert [float(number.replace(",", "")) for what, number in rows if what.startswith(start)] == [limit], start


FILES = {
    "large.yaml": (lambda: "#" * (text.MAX_BYTES + 1), "limit of 32 MB"),
    "aliases.yaml": (
        lambda: "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)),
        "3,000,000 values",
    ),
    "texts.yaml": (lambda: f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 2000}]", "3,000,000 values"),
    "wide.json": (lambda: f'{{"a": [{"0," * 3_000_000}0]}}', "3,000,000 values"),
    "deep.yaml": (lambda: "a: " + "[" * 100_000, "200 deep"),
    "deep.json": (lambda: '{"a":' * 100_000, "200 deep"),
    "deep.toml": (lambda: "a = " + "[" * 100_000, "200 deep"),
    "dotted.toml": (lambda: "a." * 100_000 + "a = 1", "200 deep"),
}


@pytest.mark.parametrize("name", FILES)
def test_files_past_a_limit(name, tmp_path):
    content, message = FILES[name]
    (tmp_path / name).write_text(content())
    with pytest.raises(sim.ScenarioError, match=message):
        sim.load(tmp_path / name)


@pytest.mark.parametrize(("name", "reader"), [("a.yaml", yaml_text), ("a.json", lines)])
def test_many_deep_values(name, reader, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_LEVELS", 10_000)
    (tmp_path / name).write_text('{"a": ' + "[" * 50 + "0," * 200 + "0" + "]" * 50 + "}")
    with pytest.raises(sim.ScenarioError, match="too deeply nested"):
        sim.load(tmp_path / name)


MANY_MODES = {"count": 10_000, "life": None, "repair": None, "modes": {f"m{i}": {"life": 5} for i in range(101)}}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (plant({"count": 100_001}), "100,000 units"),
        (plant(MANY_MODES), "1,000,000 failure modes"),
        (plant({"count": 10_000}, maintenance=[{"units": ["a"], "every": 9, "do": {}}] * 300), "2,000,000 members"),
        (plant({"count": 2000}, system={"network": {"links": [["in", "a"], ["a", "a"]]}}), "2,000,000 members"),
        (plant(stores={"s": {"reorder_at": 10**6}}), "100,000 orders"),
        (plant(stores={"s": {"stock": 10**9, "reorder_at": 10**9}}), "5,000,000 orders"),
        (plant(stores={f"s{i}": {"reorder_at": 99_999} for i in range(60)}), "5,000,000 orders"),
        (plant({"age": "1+" * 1000 + "1"}), "2000 characters"),
        (plant({"age": "(" * 41 + "1" + ")" * 41}), "40 deep"),
        (plant(maintenance=[{"units": ["a"], "every": 1e-9, "do": {}}]), "100,000,000 times"),
        (plant({"life": {"empirical": {"values": [-1] * 50_001}}}), "50,000 wrong values"),
        (plant(parameters={f"p{i}": f"$p{i}" for i in range(2000)}), "circular"),
    ],
)
def test_plants_past_a_limit(data, message):
    with pytest.raises(sim.ScenarioError, match=message):
        sim.load(data)


FLICKER = {"life": exponential(1e-9), "repair": {}}
CREW = {"crews": {"c": {}}}


def at_age(age, **job):
    return [{"units": ["a"], "at_age": age, "do": job}]


@pytest.mark.parametrize(
    "data",
    [
        plant(FLICKER),
        plant(FLICKER, ageing_when_down=False),
        plant(FLICKER, maintenance=[{"units": ["a"], "every": "1 mo", "do": {"time": 8}}]),
        plant({"life": 1e-9, "repair": {"time": 1e-9, "crew": "c"}, "count": 3}, **CREW),
        plant({"life": exponential(0.01), "repair": {}, "count": 1000}),
        plant(maintenance=at_age(1e-300)),
        plant(maintenance=at_age(1e-6)),
        plant({"count": 3}, maintenance=at_age(1e-300, crew="c"), system={"standby": {"of": ["a"]}}, **CREW),
        plant(common_causes=[{"units": ["a"], "interval": exponential(1e-9)}]),
    ],
)
def test_an_endless_history_is_refused_before_it_runs(data):
    with pytest.raises(sim.RamsimError, match=r"would .* more than 100,000,000 times in one history"):
        sim.simulate(data, engine="simpy", max_seconds=0.1)


@pytest.mark.parametrize(
    "data",
    [
        plant({"life": exponential(1e-9)}),
        plant({"life": exponential(1e-9), "repair": None}),
        plant(FLICKER | {"hidden": True}),
        plant(FLICKER | {"repair": {"spare": "s"}}, stores={"s": {"stock": 3}}),
        plant({"life": {"weibull": {"shape": 0.1, "scale": 1e-9}}, "repair": {"restores": "minimal"}}),
        plant({"life": {"lognormal": {"mu": -20, "sigma": 9}}, "repair": {}}),
        plant({"life": None, "repair": None, "modes": {"often": FLICKER, "for good": {"life": 1e-7}}}),
        plant(maintenance=at_age(1e-300, time=8)),
        plant({"life": exponential(1e-7), "repair": None}, maintenance=at_age(1e-9)),
        plant(components={"a": FLICKER, "b": {"life": "9 y"}}, system={"standby": {"of": ["b", "a"]}}),
        plant(components={"a": FLICKER, "b": {"life": 1e-7}}, system={"series": ["a", "b"]}, ageing_when_down=False),
    ],
)
def test_short_times_alone_are_no_reason_to_refuse(data):
    assert sim.simulate(data, engine="simpy", replications=1, seed=1).run.events < 100_000


def test_a_history_just_within_the_limit_is_let_through():
    assert event_limit.require_an_end(sim.load(plant({"life": 8760 / 0.99e8, "repair": {}})).plant) is None


LONG = plant({"life": exponential(1e-3), "repair": {}})  # nine million failures


def test_the_time_limit_ends_a_long_history(monkeypatch):
    monkeypatch.setattr(simulator, "GRACE_SECONDS", 0.05)
    with pytest.raises(sim.RamsimError, match="no history had ended"):
        sim.simulate(LONG, engine="simpy", workers=1, max_seconds=0.05)


def test_the_time_limit_keeps_the_histories_that_ended():
    # In about one history of three, b takes over, but not in the first of this seed.
    units = {"a": {"life": {"empirical": {"values": [1, 1e6, 1e6]}}}, "b": LONG["components"]["a"]}
    data = plant(components=units, system={"standby": {"of": ["a", "b"]}})
    run = sim.simulate(data, engine="simpy", workers=1, max_seconds=0.3, replications=100, seed=2).run
    assert (run.stopped_by, run.partial) == ("time", True)
    assert 0 < run.replications < 100


def test_ctrl_c_ends_a_long_history():
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        timer.start()
        sim.simulate(LONG, engine="simpy", workers=1, replications=1)
