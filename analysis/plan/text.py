"""A plan, or a problem, as terminal text."""

import importlib
import importlib.util
import math
import textwrap
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, cast

from rich.console import Group, RenderableType

from analysis.plan import Plan
from analysis.plan.kinds import planner
from analysis.plan.problems import Problem, row_class
from analysis.plan.result import columns_of, design_rows
from analysis.report.layout import line, sections, table
from analysis.report.numbers import estimate_text, percent, significant
from analysis.report.text import counted
from sim.estimates.warnings import histories

_MOST_POINTS = 15
_HEADING_WIDTH = 11  # longer headings wrap, so that more columns fit side by side
_FIRST_ORDER = (
    "The formulas hold only to first order in the downtime, so they can lie outside these intervals. "
    "Where they do, trust the simulation."
)


def headline(plan: Plan) -> str:
    solution = plan.solution
    answer = f"{solution.objective_name} is {_number(plan.objective)}"
    if plan.cost != plan.objective:
        answer += f", at a cost of {_number(plan.cost)} {plan.problem.currency or ''}".rstrip()
    if limit := getattr(plan.problem, "limit", None):
        return f"At the stated limit of {limit:.12g}, the {answer}; {_beside_the_best_limit(plan)}."
    if plan.gap == 0:
        return f"The best design's {answer}; no design within the limits does better."
    if not math.isfinite(plan.bound):
        return f"In the best design found, the {answer}; there is no bound on better ones."
    side = "above" if solution.maximize else "below"
    limit = f"none can be {side} {_number(plan.bound)}, a gap of {percent(plan.gap)}"
    return f"In the best design found, the {answer}; {limit}."


def _beside_the_best_limit(plan: Plan) -> str:
    if plan.gap == 0:
        return "no allowed limit does better"
    if plan.solution.stopped_by != "finished":
        return f"no allowed limit can cost less than {_number(plan.bound)}"
    return f"the best limit, {plan.figures['best_limit']:.12g}, costs {_number(plan.bound)}"


def summarise(plan: Plan) -> RenderableType:
    figures = [(_words(name), _number(value)) for name, value in plan.figures.items()]
    method = f" by {plan.solution.method}" if plan.solution.method else ""
    return sections(
        [
            _title(plan.problem),
            line(headline(plan), "bold"),
            _design(plan),
            table(["", ""], figures, "<>") if figures else None,
            _front(plan) if plan.front else None,
            _beside_simulation(plan),
            line(f"Searched{method} in {significant(plan.seconds, 2)} s.", "dim"),
        ]
    )


def describe(problem: Problem) -> RenderableType:
    """What `check` says of a valid problem."""
    tables = [key for key, field in type(problem).model_fields.items() if row_class(field.annotation)]
    values = {key: getattr(problem, key) for key in type(problem).model_fields if key not in Problem.model_fields}
    rows = [
        (key, f"a table of {counted(len(value), 'row')}" if key in tables else _text(value))
        for key, value in values.items()
        if value is not None
    ]
    verdict = line(f"A valid problem for ramsim plan {problem.plan}. Times are in {problem.time_unit}.")
    return sections([_title(problem), table(["", ""], rows, "<<"), verdict])


def _title(problem: Problem) -> RenderableType:
    settings = ", ".join(f"{name}={value:.10g}" for name, value in problem.parameters.items())
    title = line(problem.name or f"A {problem.plan} plan", "bold")
    return Group(title, line(f"With {settings}")) if settings else title


def _design(plan: Plan) -> RenderableType:
    """The design as a table: the kind's own `design_table`, if it has one."""
    module = f"{planner(plan.kind).__name__}.text"
    if importlib.util.find_spec(module):
        return cast(RenderableType, importlib.import_module(module).design_table(plan))
    return _rows_table(design_rows(plan.design))


def _rows_table(rows: Sequence[Mapping[str, Any]]) -> RenderableType:
    columns = columns_of(rows)
    if not columns:
        return line("The design is to do nothing.")
    align = "".join("<" if any(isinstance(row.get(key), str) for row in rows) else ">" for key in columns)
    headings = ["\n".join(textwrap.wrap(_words(key), _HEADING_WIDTH, break_long_words=False)) for key in columns]
    return table(headings, ([_text(row.get(key)) for key in columns] for row in rows), align)


def _front(plan: Plan) -> RenderableType:
    count = len(plan.front)
    picked = sorted({round(i * (count - 1) / (_MOST_POINTS - 1)) for i in range(_MOST_POINTS)})
    points = {i + 1: plan.front[i] for i in picked}
    rows = [
        {"point": number, plan.solution.objective_name: point.objective, "cost": point.cost, **point.figures}
        for number, point in points.items()
    ]
    extent = f"{len(rows)} of its {count:,} points" if len(rows) < count else "each point"
    return Group(line(f"The front: {extent}. --json and --out give every design."), _rows_table(rows))


def _beside_simulation(plan: Plan) -> RenderableType | None:
    if plan.simulation is None:
        return None
    metrics, run, formula = plan.simulation.metrics, plan.simulation.run, plan.solution.formula
    names = [name for name in formula if name in metrics] or ["availability", "cost"]
    rows = [(_words(name), _text(formula.get(name)), *estimate_text(metrics[name])) for name in names]
    headings = ["", "Formula", "Simulated", f"{100 * run.confidence:.10g}% interval"]
    note = f"From {histories(run.replications)}, seed {run.seed}."
    if run.policy:
        note += f" They had the policy {run.policy}, which the formula knows nothing of."
    if plan.kind == "schedule":
        note += f" {_FIRST_ORDER}"
    return Group(table(headings, rows, "<>>>"), line(note, "dim"))


def _words(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return _number(float(value))
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if isinstance(value, Mapping) or hasattr(value, "model_fields_set"):
        entries = dict(cast(Any, value)).items()
        return ", ".join(f"{key} {_text(inner)}" for key, inner in entries if inner is not None)
    return "" if value is None else str(value)


def _number(value: float) -> str:
    """Six digits; all those of a large amount; and enough to tell a share from the whole."""
    if 0.999 < value < 1:
        return significant(value, min(15, 3 - math.floor(math.log10(1 - value))))
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else significant(value, 6)
