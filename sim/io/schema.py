"""The JSON Schema of the scenario format, for editors."""

import inspect
import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from sim.io.tables import TABLE_KEYS
from sim.model.blocks import BLOCK
from sim.model.costs import Demand
from sim.model.distributions import DISTRIBUTION
from sim.model.jobs import RESTORATION
from sim.model.scenario import Scenario
from sim.model.schema_model import SchemaModel, keys_of, plain
from sim.model.values import TIME, Choice, Naming

_EXPRESSION = {
    "type": "string",
    "pattern": r"[0-9$]",
    "description": "A time with its unit (30 d), or arithmetic on $parameters.",
}
_PROFILE_FILE = {
    "file": {"type": "string", "description": "A CSV or xlsx file of the levels, relative to the scenario."},
    "column": {"type": ["string", "integer"], "description": "The heading of the levels, if there are several."},
    "encoding": {"type": "string", "description": "The file's encoding, such as cp1256, if it cannot be told."},
    "decimal": {"enum": ["point", "comma", ".", ","], "description": "The decimal mark, which settles 1,250."},
    "dates": {"enum": ["dmy", "mdy", "ymd"], "description": "The order in dates, which settles 03/04/2025."},
    "sheet": {"type": ["string", "integer"], "description": "The workbook's sheet, by name or number."},
}
_EQUIPMENT_FILE = {"type": "string", "description": "An equipment list in CSV or xlsx, relative to the scenario."}
_EQUIPMENT_TABLE = {
    "type": "object",
    "properties": {"file": _EQUIPMENT_FILE, **{key: _PROFILE_FILE[key] for key in TABLE_KEYS}},
    "required": ["file"],
    "additionalProperties": False,
}


class _Generator(GenerateJsonSchema):
    """Takes each description from the class's docstring: its summary, and the lines under `Attributes:`."""

    def model_schema(self, schema: Any) -> dict[str, Any]:
        generated = super().model_schema(schema)
        summary, _, rest = (inspect.getdoc(schema["cls"]) or "").partition("\n\nAttributes:")
        for key, text in re.findall(r"^    (\w+): (.*(?:\n        .*)*)", rest.partition("\n\n")[0], re.MULTILINE):
            generated["properties"][key]["description"] = " ".join(text.split())
        return generated | {"description": " ".join(summary.split())}

    def encode_default(self, dft: Any) -> Any:
        return plain(dft)

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a scenario file, as a dict.

    It checks keys and single values. Names and the rules between keys are left to `load`.

    Example:
        >>> from sim.io import json_schema
        >>> json_schema()["required"]
        ['format', 'horizon', 'components', 'system']
    """
    choices = {DISTRIBUTION: TIME.schema(), BLOCK: Naming().schema(), RESTORATION: {"enum": ["new", "minimal"]}}
    kinds: list[type[SchemaModel]] = [Scenario, Demand]
    kinds += [kind for choice in choices for kind in choice.kinds() if kind.tag]
    _, generated = models_json_schema([(kind, "validation") for kind in kinds], schema_generator=_Generator)
    definitions = generated["$defs"]
    for choice, bare in choices.items():
        definitions[choice.name] = {"anyOf": [bare, _tagged(choice, definitions)]}
    for kind in _subclasses(SchemaModel):
        if kind.__name__ in definitions and kind.__module__.startswith("sim.model."):
            _allow_empty(definitions[kind.__name__]["properties"], keys_of(kind)[1])
    definitions["expression"] = _EXPRESSION
    profile = definitions["Demand"]
    profile["properties"] |= _PROFILE_FILE
    profile["oneOf"] = [{"required": profile.pop("required")}, {"required": ["file"]}]
    root = definitions.pop("Scenario")
    root |= {"title": "ramsim scenario", "description": "A system to simulate.", "$defs": definitions}
    written = root["properties"]["components"]
    forms = [written, _EQUIPMENT_FILE, _EQUIPMENT_TABLE]
    root["properties"]["components"] = {"anyOf": forms, "description": written.pop("description")}
    root["required"].insert(0, "format")
    return {"$schema": _Generator.schema_dialect, **_linked(root)}


def _tagged(choice: Choice, definitions: dict[str, Any]) -> dict[str, Any]:
    bodies = {}
    for kind in choice.kinds():
        if kind.tag:
            description = definitions[kind.__name__]["description"]
            body = definitions.pop(kind.__name__)["properties"][kind.sole_key] if kind.sole_key else None
            bodies[kind.tag] = (body or {"$use": kind.__name__}) | {"description": description}
    one_key = {"minProperties": 1, "maxProperties": 1, "additionalProperties": False}
    return {"type": "object", "properties": bodies, **one_key}


def _subclasses(kind: type[SchemaModel]) -> list[type[SchemaModel]]:
    return [found for child in kind.__subclasses__() for found in (child, *_subclasses(child))]


def _allow_empty(properties: dict[str, Any], keys: frozenset[str]) -> None:
    for key in keys:
        schema = properties[key]
        notes = {note: schema.pop(note) for note in ("description", "default") if note in schema}
        options = schema.get("anyOf", [schema])
        properties[key] = {"anyOf": [*(o for o in options if o != {"type": "null"}), {"type": "null"}], **notes}


def _linked(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_linked(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    linked = {key: _linked(value) for key, value in schema.items() if key != "$use"}
    return {"$ref": f"#/$defs/{schema['$use']}", **linked} if "$use" in schema else linked
