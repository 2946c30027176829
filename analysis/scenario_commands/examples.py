"""`ramsim examples`"""

from itertools import takewhile
from typing import Annotated

import typer

from analysis.cli import options
from analysis.cli.output import print_json, show


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Print this example's file.")] = None,
    problem: Annotated[bool, typer.Option("--problem", help="Only the problems for ramsim plan.")] = False,
    as_json: options.Json = False,
) -> None:
    """List the examples and problems, or print one."""
    import scenarios
    import sim
    from analysis.report.scenario import list_examples, list_problems

    if problem:
        _problems_only(name, as_json)
        return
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
        print_json({"examples": listed} if name else {"examples": listed, "problems": _problems()})
    else:
        show(list_examples(descriptions))
        print()
        show(list_problems(_problems()))


def _problems_only(name: str | None, as_json: bool) -> None:
    import scenarios
    from analysis.report.scenario import list_problems
    from sim import RamsimError
    from sim.io.yaml_text import to_yaml

    shipped = scenarios.problems()
    if name is not None and name not in shipped:
        raise RamsimError(f"there is no problem named {name!r}; expected one of {', '.join(shipped)}")
    if as_json:
        print_json({"problems": [each for each in _problems() if name in (None, each["name"])]})
    elif name is None:
        show(list_problems(_problems()))
    elif ".csv" in (text := shipped[name].read_text(encoding="utf-8")):
        from analysis.plan.loading import load_problem

        # A copy must work away from the files of its tables.
        print("".join(takewhile(lambda row: row.startswith("#"), text.splitlines(keepends=True))), end="")
        print(to_yaml(load_problem(None, shipped[name]).to_dict()), end="")
    else:
        print(text, end="")


def _problems() -> list[dict[str, str]]:
    import scenarios
    from sim.io.documents import read_document

    documents = {name: read_document(path) for name, path in scenarios.problems().items()}
    return [
        {
            "name": name,
            "kind": file.data["plan"],
            "description": file.data.get("description", ""),
            "path": str(file.path),
        }
        for name, file in documents.items()
    ]


def example_text(name: str) -> str:
    import scenarios
    from sim import RamsimError

    if name not in scenarios.names():
        raise RamsimError(f"there is no example named {name!r}; expected one of {', '.join(scenarios.names())}")
    return scenarios.path(name).read_text(encoding="utf-8")
