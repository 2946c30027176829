"""Several scenarios from one command line: files or examples, each with one or more sets of parameters."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import sim

MOST_ALTERNATIVES = 64

Sources = Annotated[
    list[str], typer.Argument(metavar="SCENARIO...", help="YAML, JSON or TOML files, or names of examples.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE[,VALUE...]",
        help="Set a parameter. Several values, listed or in repeated options, give an alternative for each.",
    ),
]
Variants = Annotated[
    list[str] | None,
    typer.Option("--variant", metavar="NAME=VALUE[,NAME=VALUE...]", help="One set of parameters. May be repeated."),
]

Values = dict[str, str]


def load_alternatives(
    sources: Sequence[str],
    settings: list[str] | None,
    variants: list[str] | None,
    policy: str | None,
    *,
    baseline: bool = False,
) -> dict[str, sim.Scenario]:
    """Every source with every variant and every combination of the values set, named by what sets it apart.

    With `baseline`, a lone alternative with changed parameters comes after the scenario without those changes.
    """
    from sim import RamsimError
    from sim.io.loading import read_scenario

    choices = _choices(settings or [])
    sets = [_variant(text, choices) for text in variants or []] or [{}]
    count = len(sources) * len(sets) * math.prod(map(len, choices.values()))
    if count > MOST_ALTERNATIVES:
        raise RamsimError(
            f"that makes {count:,} alternatives; the most is {MOST_ALTERNATIVES}. `ramsim optimize` searches many"
        )
    shared = {name: values[0] for name, values in choices.items() if len(values) == 1}
    varied = {name: values for name, values in choices.items() if len(values) > 1}
    sets = [own | dict(zip(varied, row, strict=True)) for own in sets for row in itertools.product(*varied.values())]
    if baseline and count == 1 and (shared or variants):
        sets, shared = ([{}, sets[0]], shared) if variants else ([{}, shared], {})

    alternatives: dict[str, sim.Scenario] = {}
    for source, label in zip(sources, _labels(sources), strict=True):
        for own in sets:
            scenario = read_scenario(source, shared | own, has_policy=bool(policy))
            shown = own or {
                name: f"{scenario.parameters[name]:.12g}" for name in sets[-1] if name in scenario.parameters
            }
            words = [f"{name}={value}" for name, value in shown.items()]
            name = " ".join([label, *words] if len(sources) > 1 or not words else words)
            if name in alternatives:
                raise RamsimError(f"the alternative {name} comes twice; each must differ from the others")
            alternatives[name] = scenario
    return alternatives


def _choices(settings: Iterable[str]) -> dict[str, list[str]]:
    from sim import RamsimError

    choices: dict[str, list[str]] = {}
    for setting in settings:
        name, _, listed = (part.strip() for part in setting.partition("="))
        values = [value.strip() for value in listed.split(",")]
        if "=" in listed:
            raise RamsimError(f"--set {setting}: --set takes one name; for a set of parameters use --variant {setting}")
        if not name or not all(values):
            raise RamsimError(f"--set {setting}: expected NAME=VALUE, such as --set kits=3 or --set kits=1,2,3")
        if any(len(value) > 1 and value.startswith("0") and value.isdigit() for value in values[1:]):
            raise RamsimError(f"--set {setting}: a comma separates values; write numbers without one")
        choices.setdefault(name, []).extend(values)
    return choices


def _variant(text: str, choices: dict[str, list[str]]) -> Values:
    from sim import RamsimError

    values: Values = {}
    for setting in text.split(","):
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise RamsimError(f"--variant {text}: expected NAME=VALUE pairs, such as --variant kits=3,fitters=2")
        if name in values or name in choices:
            raise RamsimError(
                f"--variant {text}: {name} is given twice, {'here' if name in values else 'by --set too'}"
            )
        values[name] = value
    return values


def _labels(sources: Sequence[str]) -> list[str]:
    """Each file's name without its folder and ending, unless that would confuse two of them."""
    stems = Counter(Path(source).stem for source in sources)
    return [Path(source).stem if stems[Path(source).stem] == 1 else source for source in sources]
