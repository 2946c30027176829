"""What a kind of result puts on its page. All strings are plain text: the page escapes them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rich.console import RenderableType

from analysis.report.studies import study_module
from sim import Result, Scenario

SCENARIO_FILE = "scenario.yaml"


@dataclass(frozen=True, kw_only=True)
class Content:
    """The page adds the result's registered charts.

    Attributes:
        kind: what was done, such as "Simulation".
        title: the name of what was studied.
        headline: the answer in one sentence.
        details: the terminal's summary, made with `layout`. A line that repeats the title or headline is dropped.
        command: the words after `ramsim` that repeat the result; empty if no command can.
        scenarios: by the file name that `command` gives them. Each is drawn as a block diagram and printed in full.
        diagram_caption: which design the diagram shows, where that is not plain.
        files: the text of any other file that `command` reads, by name.
        facts: the seed and the like, by label. The page adds the version.
        simulation: a simulation of the only scenario, by which its diagram is shaded.
        key_figures: up to four of (label, value, remark), set large beneath the headline.
    """

    kind: str
    title: str
    headline: str
    details: RenderableType
    command: Sequence[str]
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    diagram_caption: str = ""
    files: Mapping[str, str] = field(default_factory=dict)
    facts: Mapping[str, object] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    simulation: Result | None = None
    key_figures: Sequence[tuple[str, str, str]] = ()


def content_of(result: object) -> Content:
    found: Content = study_module(result, "page").content(result)
    return found


def scenario_files(scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """File names that follow the scenarios' own, since a command names its alternatives after their files."""
    stems = [re.sub(r"[^\w=.+-]+", "_", name).lstrip("-.") for name in scenarios]
    if not all(stems) or len({stem.lower() for stem in stems}) < len(stems):
        stems = [f"{place}_{stem}" for place, stem in enumerate(stems, 1)]
    return {f"{stem}.yaml": scenario for stem, scenario in zip(stems, scenarios.values(), strict=True)}


def flags(**values: object) -> list[str]:
    """Options as words of a command. None and False are left out, and True is a bare flag."""
    words = []
    for name, value in values.items():
        if value is not None and value is not False:
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return words
