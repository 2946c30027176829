"""What all charts share: how a result's charts are found, drawn and saved, and their colours."""

import io
import os
from collections.abc import Callable
from functools import partial

from analysis.report.chart_settings import own_settings  # isort: skip  # it must be the first to import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.studies import study_module
from sim import RamsimError
from sim.files import printable
from sim.results import StudyResult

Chart = Callable[[Axes], None]

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#777777")
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY = COLOURS

_LONGEST_NAME = 28
_SIZE = (7.0, 4.0)  # inches
_NARROW_SIZE = (4.6, 3.7)


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return printable(text).replace("$", r"\$")


def name_label(name: str) -> str:
    """A name on one line. A long one loses its middle, since names often differ only at the end."""
    name = printable(name).replace("\n", " ")
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 10]}…{name[-9:]}")


def with_unit(label: str, unit: str | None) -> str:
    """An axis's label, with its unit or currency if there is one."""
    return f"{label} ({literal(unit)})" if unit else label


def charts_of(result: object) -> dict[str, Chart]:
    """The charts of a result by name, the main one first."""
    return dict(study_module(result, "charts").charts(result))


def plot(result: object, chart: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a chart of any result, as its own `plot` does.

    Args:
        result: the result of any study.
        chart: the name of the chart's PNG file without the ending; by default the main chart.
        ax: where to draw it; by default on a new pyplot figure.

    Returns:
        The axes.

    Raises:
        RamsimError: if there is no such chart. The text lists those that there are.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ax = ramsim.plot(ramsim.exact("panel"), ax=Figure().add_subplot())
    """
    found = charts_of(result)
    if not found:
        raise RamsimError("this result has nothing to plot")
    if chart is not None and chart not in found:
        raise RamsimError(f"this result has no chart {chart!r}; choose from {', '.join(found)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_SIZE, layout="constrained")[1]
    _draw(found[chart or next(iter(found))], ax)
    return ax


@own_settings()
def render(chart: Chart, file_format: str, title: str | None = None, *, narrow: bool = False) -> bytes:
    """A chart as the content of a file. A `narrow` one is for a phone. It widens again if its words need room."""
    figure = Figure(figsize=_NARROW_SIZE if narrow else _SIZE, layout="constrained")
    ax = figure.add_subplot()
    _draw(chart, ax)
    if narrow and isinstance(ticks := ax.xaxis.get_major_locator(), MaxNLocator):
        ticks.set_params(nbins=3)
    content = io.BytesIO()
    bounds, metadata = "tight" if narrow else None, {"Title": title} if title else None
    figure.savefig(content, format=file_format, dpi=130, bbox_inches=bounds, metadata=metadata)
    if narrow and ax.get_position().width < 0.5:  # its ticks would collide
        return render(chart, file_format)
    return content.getvalue()


def save_charts(result: StudyResult, directory: str | os.PathLike[str]) -> None:
    """Write NAME.png for each chart, and remove those of an earlier result that would pass for this one's."""
    drawers = {name: partial(render, chart, "png") for name, chart in charts_of(result).items()}
    result._folder(directory).save_charts(drawers)


def _draw(chart: Chart, ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e5e5e5", linewidth=0.6)
    ax.set_axisbelow(True)
    chart(ax)
