"""The chart of a fit to lives: the probability plot."""

import functools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from analysis.fit.life import share_failed
from analysis.fit.likelihood import Array
from analysis.fit.lives import Lives
from analysis.fit.model import Findings
from analysis.fit.survival import estimate_survival
from analysis.report.canvas import COLOURS, Chart, with_unit
from analysis.report.numbers import percent, significant

_SHARES = np.array([1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.9, 0.999])
_MOST_POINTS = 400


def life_charts(records: Lives, findings: Findings) -> dict[str, Chart]:
    return {"probability": functools.partial(_probability, records, findings)} if findings.fits else {}


def _probability(lives: Lives, found: Findings, ax: Axes) -> None:
    """On Weibull paper, where that distribution is a straight line."""
    ages, shares = _points(lives, found)
    label = "Turnbull" if lives.has_intervals else "Kaplan-Meier"
    ax.plot(ages, _paper(shares), "o", color="black", markersize=3.5, label=label, zorder=4)
    span = np.geomspace(ages.min() / 1.5, lives.oldest * 1.3, 300)
    for place, (fit, colour) in enumerate(zip(found.fits, COLOURS, strict=False)):
        heights = _paper(share_failed(fit, span))
        width, style = (1.0, "--") if place else (2.0, "-")
        ax.plot(span, heights, style, color=colour, linewidth=width, label=fit.distribution, zorder=2 if place else 3)
    ax.set_xscale("log")
    decades = np.log10(span[-1] / span[0])
    ax.xaxis.set_major_locator(LogLocator(subs=(1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else "all"))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda age, _: significant(age)))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_yticks(_paper(_SHARES), [percent(share, 2 if share < 0.99 else 1) for share in _SHARES])
    ax.set(xlim=(span[0], span[-1]), ylim=(_paper(shares).min() - 1, min(_paper(shares).max() + 1, 2.2)))
    ax.set(xlabel=with_unit("Age", found.time_unit), ylabel="Share failed")
    ax.set_title("Probability plot, on Weibull scales", loc="left")
    ax.legend(frameon=False, fontsize="small", loc="lower right")


def _points(lives: Lives, found: Findings) -> tuple[Array, Array]:
    """The middle of each step; or its top, since the end of an interval is where Turnbull's estimate is known."""
    estimate = estimate_survival(lives)
    after = estimate.surviving
    middle = (after + np.concatenate([[1], after[:-1]])) / 2
    surviving = np.where(after > 1e-4, after, middle) if lives.has_intervals else middle
    # Records that begin late say nothing of earlier failures, so the best fit supplies those.
    earlier = share_failed(found.fits[0], np.array([estimate.since]))[0]
    shown = np.unique(np.geomspace(1, len(after), _MOST_POINTS).round().astype(int)) - 1
    shown = shown if len(after) > _MOST_POINTS else np.arange(len(after))
    return estimate.ages[shown], 1 - (1 - earlier) * surviving[shown]


def _paper(shares: Array) -> Array:
    return np.asarray(np.log(-np.log1p(-np.clip(shares, 1e-30, 1 - 1e-15))))
