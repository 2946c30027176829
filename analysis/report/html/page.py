"""Fills the page's template."""

import base64
import os
import re
import shlex
import warnings
from pathlib import Path

import jinja2
from markupsafe import Markup

from analysis.report.canvas import Chart, charts_of, render
from analysis.report.chart_settings import own_settings
from analysis.report.diagram import diagram_svg
from analysis.report.html.content import Content, content_of
from analysis.report.html.passages import Grid, Paragraph, passages
from sim import __version__
from sim.files import atomic_file, printable, require_own_report, user_path
from sim.io.yaml_text import to_yaml

_TAG = re.compile(r"<[^>]+>")
_ID_OR_REFERENCE = re.compile(r'(\sid="|href="#|url\(#)')


def write_report(result: object, path: str | os.PathLike[str]) -> Path:
    """Write any result as one HTML file that works offline, as its own `report` does.

    Args:
        result: the result of any study.
        path: the file to write.

    Returns:
        Its path.

    Raises:
        RamsimError: if it cannot be written, or a file that ramsim did not write has that name.

    Example:
        >>> ramsim.write_report(ramsim.exact("panel"), "panel.html").name
        'panel.html'
    """
    require_own_report(target := user_path(path))
    page = printable(_page(result))
    with atomic_file(target) as file:
        file.write(page)
    return target


def _page(result: object) -> str:
    content = content_of(result)
    files = {name: to_yaml(scenario.to_dict()) for name, scenario in content.scenarios.items()}
    return _template().render(
        content=content,
        warnings=content.warnings,
        diagrams={name: _inline(svg, f"diagram{i}") for i, (name, svg) in enumerate(_diagrams(content).items())},
        charts={name: _at_both_widths(chart, i) for i, (name, chart) in enumerate(charts_of(result).items())},
        details=[part for part in passages(content.details) if not _repeats_the_top(part, content)],
        command=shlex.join(["ramsim", *content.command]) if content.command else None,
        files={**content.files, **files},
        version=__version__,
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["grid"] = lambda part: isinstance(part, Grid)
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return environment.get_template("page.html")


def _diagrams(content: Content) -> dict[str, str]:
    """Scenarios that are drawn alike share one picture."""
    names: dict[str, list[str]] = {}
    for name, scenario in content.scenarios.items():
        names.setdefault(diagram_svg(scenario, content.simulation), []).append(name)
    return {", ".join(alike): svg for svg, alike in names.items()}


@own_settings()  # its lock also guards the filter of warnings
def _at_both_widths(chart: Chart, number: int) -> tuple[Markup, Markup]:
    """Shrunk to a phone's width, the wide chart's words would be too small to read."""
    wide = render(chart, "svg").decode()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied", UserWarning)
        try:
            narrow = render(chart, "svg", narrow=True).decode()
        except UserWarning:  # its labels leave no room for the data
            narrow = wide
    return _inline(wide, f"wide{number}"), _inline(narrow, f"narrow{number}")


def _repeats_the_top(part: Paragraph | Grid, content: Content) -> bool:
    return isinstance(part, Paragraph) and part.text in map(printable, (content.title, content.headline))


def _inline(svg: str, prefix: str) -> Markup:
    """The drawing without its file header, and with ids that no other drawing on the page has."""
    drawing = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(_TAG.sub(lambda tag: _ID_OR_REFERENCE.sub(rf"\1{prefix}-", tag[0]), drawing))
