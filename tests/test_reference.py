"""The scenario reference leaves out no key of the format."""

import re
from pathlib import Path

import sim.io

REFERENCE = (Path(__file__).parent.parent / "docs" / "scenario-reference.md").read_text(encoding="utf-8")


def keys_in(schema):
    if isinstance(schema, list):
        return {key for item in schema for key in keys_in(item)}
    if not isinstance(schema, dict):
        return set()
    properties = schema.get("properties", {})
    others = [value for word, value in schema.items() if word != "properties"]
    return set(properties) | keys_in([*properties.values(), *others])


KEYS = keys_in(sim.io.json_schema())


def test_keys_are_found_at_every_depth():
    assert {"horizon", "dormancy", "sigma", "keep_added_age", "links", "finds", "choices"} <= KEYS


def test_every_key_is_explained():
    prose = re.sub(r"```.*?```", "", REFERENCE, flags=re.DOTALL)
    assert sorted(key for key in KEYS if not re.search(rf"`\{{?{key}[`:]", prose)) == []


def test_every_key_has_an_example():
    """Either the key is written with a value, or a table has a row for it with a value in its example column."""
    shown = set(re.findall(r"(\w+):\s", " ".join(re.findall(r"`+([^`]+)`+", REFERENCE))))
    for table in re.findall(r"(?:^\|.*\n)+", REFERENCE, flags=re.MULTILINE):
        headings, _, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
        for row in (dict(zip(headings, cells, strict=True)) for cells in rows):
            if "`" in row.get("example", ""):
                shown.update(re.findall(r"`(\w+)`", row.get("key", row.get("name", ""))))
    assert sorted(KEYS - shown) == []


def test_the_order_of_events_is_linked():
    assert "](order-of-events.md)" in REFERENCE
