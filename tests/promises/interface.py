"""The public interface as lines of text. `python -m tests.promises.interface` prints them."""

import dataclasses
import importlib
import inspect

import typer

from analysis.cli.app import app

STUDIES = ["exact", "validate", "papers", "optimize", "plan", "compare", "stress", "importance", "fit", "report"]
PACKAGES = ["sim", "sim.io", "scenarios", *(f"analysis.{name}" for name in STUDIES)]
# Attributes of the model's classes that serve the loader and the engines. No page describes them.
MACHINERY = {
    "model_config",
    "model_post_init",
    "tag",
    "sole_key",
    "is_discrete",
    "upper_bound",
    "lives",
    "matrices",
    "plant",
}


def members(item):
    """A function's arguments, with the place of each that can be given by position, or a class's fields and methods."""
    if inspect.isfunction(item):
        for place, argument in enumerate(inspect.signature(item).parameters.values()):
            is_positional = argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD)
            yield f"({place}: {argument.name})" if is_positional else f"({argument.name})"
    elif inspect.isclass(item):
        fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        ours = [kind for kind in item.__mro__ if kind.__module__.partition(".")[0] in ("sim", "analysis")]
        names = {
            *fields,
            *getattr(item, "model_fields", {}),
            *(name for kind in ours for name in vars(kind)),
        } - MACHINERY
        yield from (f".{name}" for name in sorted(names) if not name.startswith("_"))


def interface():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            yield f"{package}.{name}"
            yield from (f"{package}.{name}{member}" for member in members(getattr(module, name)))
    for name, command in typer.main.get_command(app).commands.items():
        yield f"ramsim {name}"
        yield from (f"ramsim {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")


if __name__ == "__main__":
    print(*interface(), sep="\n")
