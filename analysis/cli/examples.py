"""`ramsim examples`"""

from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import print_json, show


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Print this example's file.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the examples, or print one."""
    import scenarios
    import sim
    from analysis.report.scenario import list_examples

    text = None if name is None else example_text(name)
    if text is not None and not as_json:
        print(text, end="")
        return
    descriptions = {
        each: sim.load(scenarios.path(each)).description or "" for each in ([name] if name else scenarios.names())
    }
    if as_json:
        listed = [
            {"name": each, "description": description, "path": str(scenarios.path(each))}
            for each, description in descriptions.items()
        ]
        print_json({"examples": listed})
    else:
        show(list_examples(descriptions))


def example_text(name: str) -> str:
    import scenarios
    from sim import RamsimError

    if name not in scenarios.names():
        raise RamsimError(f"there is no example named {name!r}; expected one of {', '.join(scenarios.names())}")
    return scenarios.path(name).read_text(encoding="utf-8")
