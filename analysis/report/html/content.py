"""What a kind of result puts on its page. All strings are plain text: the page escapes them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from rich.console import RenderableType

from analysis.report.studies import study_module
from sim import Result, Scenario
from sim.results import StudyResult, StudyRun

SCENARIO_FILE = "scenario.yaml"


@dataclass(frozen=True, kw_only=True)
class Content:
    """The text and scenarios of one result's page. The page adds the result's charts.

    Attributes:
        kind: what was done, such as "Simulation".
        title: the name of what was studied.
        headline: the answer in one sentence.
        details: the terminal's summary, made with `layout`. A line that repeats the title or headline is dropped.
        command: the words after `ramsim` that repeat the result; empty if no command can.
        scenarios: by the file name that `command` gives them. Each is drawn as a block diagram and printed in full.
        diagram_caption: which design the diagram shows, where that is not plain.
        files: the text of any other file that `command` reads, by name.
        facts: any figures for the page's foot, by label. The page adds the version.
        run: how it was simulated. The page adds its facts, and the flags that all such commands share.
        warnings: any besides the result's own and its scenarios'.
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
    run: StudyRun | None = None
    warnings: Sequence[str] = ()
    simulation: Result | None = None
    key_figures: Sequence[tuple[str, str, str]] = ()


def content_of(result: object) -> Content:
    """The content of a result's page, with what all studies have in common filled in."""
    own: Content = study_module(result, "page").content(result)
    of_scenarios = [warning for scenario in own.scenarios.values() for warning in scenario.warnings]
    warnings = dict.fromkeys([*cast(StudyResult, result).warnings, *own.warnings, *of_scenarios])
    own = replace(own, warnings=list(warnings))
    if not (run := own.run):
        return own
    facts = {"Seed": run.seed, "Histories": f"{run.replications:,}", "Engine": run.engine, "Python policy": run.policy}
    shared = flags(seed=run.seed, confidence=None if run.confidence == 0.95 else run.confidence, rare=run.rare)
    # No file on the page holds a policy, so no command could repeat such a result.
    command = [*own.command, *shared] if own.command and not run.policy else []
    return replace(own, command=command, facts=facts | dict(own.facts))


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
