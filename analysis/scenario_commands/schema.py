"""`ramsim schema`"""

from analysis.cli.output import print_json


def schema() -> None:
    """Print the JSON Schema of scenario files, for editors."""
    from sim.io import json_schema

    print_json(json_schema())
