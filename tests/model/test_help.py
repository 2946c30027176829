"""`help` on a model class is short and true, and the schema has the same descriptions."""

import inspect
import pydoc

import pytest

import sim
from sim.io import json_schema
from sim.model.schema_model import SchemaModel

CLASSES = [kind for kind in vars(sim.model).values() if isinstance(kind, type) and issubclass(kind, SchemaModel)]
each_class = pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)


@each_class
def test_help_fits_on_a_screen(kind):
    text = pydoc.render_doc(kind, renderer=pydoc.plaintext)
    assert len(text.splitlines()) <= (100 if kind is sim.Scenario else 52)
    assert "model_dump" not in text
    assert ("cdf(self" in text) == issubclass(kind, sim.Distribution)


@each_class
def test_the_signature_and_the_docstring_have_every_key(kind):
    assert list(inspect.signature(kind).parameters) == list(kind.model_fields)
    assert [key for key in kind.model_fields if f"\n    {key}: " not in inspect.getdoc(kind)] == []


def test_signatures_show_defaults_and_what_may_be_given_by_position():
    assert str(inspect.signature(sim.Weibull)) == "(*, shape, scale)"
    assert str(inspect.signature(sim.Standby)) == "(*, of, need=1)"
    assert str(inspect.signature(sim.Series)) == "(of)"


def test_the_schema_takes_summaries_and_keys_from_the_docstrings():
    schema = json_schema()
    assert schema["$defs"]["Crew"]["description"] == "People or equipment that jobs queue for."
    assert schema["$defs"]["Crew"]["properties"]["size"]["description"] == "How many jobs it can do at once."
    parts = [schema, *(part for name, part in schema["$defs"].items() if name[0].isupper())]
    assert [key for part in parts for key, value in part["properties"].items() if "description" not in value] == []
