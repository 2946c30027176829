"""What all charts share: how a result's charts are found, drawn and saved, and their colours."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.studies import study_module
from sim import RamsimError
from sim.files import atomic_file

Chart = Callable[[Axes], None]

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#777777",
)
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)

_SIZE = (7.0, 4.0)  # inches
_NARROW_SIZE = (4.6, 3.7)


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def charts_of(result: object) -> dict[str, Chart]:
    """The charts of a result by name, the main one first."""
    return dict(study_module(result, "charts").charts(result))


def plot(result: object, chart: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a chart of any result, by default its main one, on `ax` or on a new pyplot figure."""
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


def render(chart: Chart, file_format: str, *, narrow: bool = False, title: str | None = None) -> bytes:
    """A `narrow` chart is for a phone. It widens again where its words need the room."""
    figure = Figure(figsize=_NARROW_SIZE if narrow else _SIZE, layout="constrained")
    ax = figure.add_subplot()
    _draw(chart, ax)
    if narrow and isinstance(ticks := ax.xaxis.get_major_locator(), MaxNLocator):
        ticks.set_params(nbins=3)
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        bounds, metadata = "tight" if narrow else None, {"Title": title} if title else None
        figure.savefig(content, format=file_format, dpi=130, bbox_inches=bounds, metadata=metadata)
    if narrow and ax.get_position().width < 0.5:  # its ticks would collide
        return render(chart, file_format)
    return content.getvalue()


def save_charts(result: object, directory: str | os.PathLike[str]) -> None:
    """Write NAME.png for each chart, and remove those of an earlier result that would pass for this one's."""
    found = charts_of(result)
    for name, chart in found.items():
        with atomic_file(Path(directory, f"{name}.png")) as file:
            file.buffer.write(render(chart, "png", title=_signature(result, name)))
    for path in Path(directory).glob("*.png"):
        with suppress(OSError):
            if path.stem not in found and _signature(result, path.stem).encode() in _first_bytes(path):
                path.unlink()


def _signature(result: object, name: str) -> str:
    """Kept in the file. It holds the name, so that a copy under another name is the user's own."""
    return f"ramsim {type(result).__name__} chart {name!a}"


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def _draw(chart: Chart, ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e5e5e5", linewidth=0.6)
    ax.set_axisbelow(True)
    chart(ax)
