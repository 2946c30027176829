"""The block diagram says what the scenario says, and stays the size of a page."""

import random
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

import scenarios
import sim
from analysis.report.diagram import diagram_svg

SVG = "{http://www.w3.org/2000/svg}"
PART = {"life": {"exponential": {"mean": 1000}}, "repair": {"time": 10}}


def scenario(counts, system, **blocks):
    components = {name: PART | ({"count": count} if count else {}) for name, count in counts.items()}
    return sim.load({"horizon": 100, "components": components, "blocks": blocks, "system": system})


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def boxes(element, x=0.0, y=0.0):
    """The label, left, top, right and bottom of each box."""
    if moved := re.fullmatch(r"translate\((\S+) (\S+)\)", element.get("transform", "")):
        x, y = x + float(moved[1]), y + float(moved[2])
    if element.tag == f"{SVG}g" and element.find(f"{SVG}title") is not None:
        face = element.find(f"{SVG}rect")
        yield element.find(f"{SVG}text").text, x, y, x + float(face.get("width")), y + float(face.get("height"))
    for child in element:
        yield from boxes(child, x, y)


def tidy_boxes(svg):
    root = ElementTree.fromstring(svg)
    width, height, found = int(root.get("width")), int(root.get("height")), list(boxes(root))
    assert width <= 1150 and height <= 1000 and len(svg) < 100_000
    assert all(x >= 0 and y >= 0 and right <= width and bottom <= height for _, x, y, right, bottom in found)
    assert all(a[3] <= b[1] or b[3] <= a[1] or a[4] <= b[2] or b[4] <= a[2] for a, b in combinations(found, 2))
    return {label: (x, y) for label, x, y, _, _ in found}


@pytest.mark.parametrize("name", scenarios.names())
def test_every_unit_of_an_example_is_shown(name):
    loaded = sim.load(scenarios.path(name))
    labels = {label.partition(" × ")[0] for label in tidy_boxes(diagram_svg(loaded))}
    assert all(unit.name in labels or unit.component.name in labels for unit in loaded.plant.units)


def test_series_runs_across_and_parallel_down():
    place = tidy_boxes(diagram_svg(scenario(dict.fromkeys("abc"), {"series": ["a", {"parallel": ["b", "c"]}]})))
    assert place["a"][0] < place["b"][0] == place["c"][0]
    assert place["b"][1] < place["a"][1] < place["c"][1]


def test_identical_units_are_drawn_once_with_their_rule():
    system = {"series": ["pipe", {"k_of_n": {"k": 30, "of": ["pump"]}}, {"standby": {"need": 6, "of": ["fan"]}}]}
    shown = texts(diagram_svg(scenario({"pipe": 20_000, "pump": 40, "fan": 11}, system)))
    assert {"pipe × 20,000", "in series", "pump × 40", "30/40", "standby, 6 of 11", "fan × 6", "fan × 5"} <= set(shown)


def test_a_shared_block_is_opened_once():
    system = {"parallel": [{"series": ["power", "a"]}, {"series": ["power", "b"]}]}
    shown = texts(diagram_svg(scenario({"a": None, "b": None, "cell": 2}, system, power={"parallel": ["cell"]})))
    assert (shown.count("cell.1"), shown.count("power (shared)"), shown.count("power")) == (1, 1, 1)


def test_a_network_with_a_cycle_has_an_arrow_for_each_link_into_a_member():
    links = [["in", "a"], ["in", "b"], ["a", "b"], ["b", "a"], ["a", "c"], ["b", "c"], ["c", "a"], ["c", "out"]]
    svg = diagram_svg(scenario(dict.fromkeys("abc"), {"network": {"links": links}}))
    assert set(tidy_boxes(svg)) == set("abc")
    assert svg.count("v7z") == 7


def test_what_is_left_out_of_a_large_plant_is_counted():
    names = [f"unit_{i}" for i in range(300)]
    *shown, rest = tidy_boxes(diagram_svg(scenario(dict.fromkeys(names), {"series": names})))
    assert rest == f"{300 - len(shown)} more"


def test_a_large_network_says_that_its_links_are_not_drawn():
    names, draw = [f"n{i}" for i in range(300)], random.Random(1)
    links = [*zip(["in", *names], [*names, "out"], strict=True), *(draw.sample(names, 2) for _ in range(50))]
    svg = diagram_svg(scenario(dict.fromkeys(names), {"network": {"links": [list(link) for link in links]}}))
    assert tidy_boxes(svg) and "links not drawn" in svg


def test_deep_nesting_is_closed():
    blocks = {f"b{i}": {("series", "parallel")[i % 2]: [f"u{i}", f"b{i + 1}"]} for i in range(200)}
    deep = scenario(dict.fromkeys(f"u{i}" for i in range(201)), "b0", **blocks, b200="u200")
    assert "u0" in tidy_boxes(diagram_svg(deep))


def test_names_stay_text():
    names = ["<b>&amp;", "冷却ポンプ", '"$x$"']
    assert texts(diagram_svg(scenario(dict.fromkeys(names), {"series": names}))) == names


def test_boxes_carry_their_share_of_the_downtime():
    # a is down from 10 to 13, and b from 20 to 21.
    parts = {name: {"life": life, "repair": {"time": time}} for name, life, time in (("a", 10, 3), ("b", 20, 1))}
    loaded = sim.load({"horizon": 22, "components": parts, "system": {"series": ["a", "b"]}})
    svg = diagram_svg(loaded, sim.simulate(loaded, engine="simpy"))
    assert texts(svg)[:4] == ["a", "75%", "b", "25%"]
    a, b = (rect.get("fill") for rect in ElementTree.fromstring(svg).iter(f"{SVG}rect"))
    assert a < b < "#ffffff"
