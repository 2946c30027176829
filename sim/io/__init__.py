"""Scenario files: reading them, writing them, and their JSON Schema."""

from sim.io.loading import load
from sim.io.schema import json_schema
from sim.io.yaml_text import to_yaml

__all__ = ["json_schema", "load", "to_yaml"]
