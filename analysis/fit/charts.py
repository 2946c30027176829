"""The charts of a fit, by the kind of its records."""

import functools
import re
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from analysis.fit.history_charts import condition_charts, repair_charts
from analysis.fit.life_charts import life_charts
from analysis.fit.model import Findings
from analysis.fit.result import FitResult
from analysis.report.canvas import Chart, literal

_CHARTS: dict[str, Callable[[Any, Findings], dict[str, Chart]]] = {
    "life": life_charts,
    "repairs": repair_charts,
    "conditions": condition_charts,
}


def charts(result: FitResult) -> dict[str, Chart]:
    found = {}
    for place, group in enumerate(result.groups, 1):
        for name, chart in (_CHARTS[result.kind](group._records, group) if group._records is not None else {}).items():
            if group.group is None:
                found[name] = chart
            else:
                label = re.sub(r"\W+", "_", group.group)[:40]
                found[f"{name}_{place}_{label}"] = functools.partial(_titled, chart, group.group)
    return found


def _titled(chart: Chart, group: str, ax: Axes) -> None:
    chart(ax)
    ax.set_title(f"{literal(group)}: {ax.get_title('left')}", loc="left")
