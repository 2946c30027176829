"""What each unit did in one history, and a closer look at one of its outages."""

from functools import partial

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from analysis.report.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart, name_label
from analysis.report.numbers import duration
from analysis.run.chart_axes import plain_numbers, time_scale, title
from analysis.run.history import SYSTEM, History, Spell, State, rerun_history
from sim import Result

_COLOURS = {  # later ones are drawn on top
    State.RUNNING: "#b5dcc8",
    State.IDLE: "#ececec",
    State.STARTING: GREEN,
    State.HIDDEN: PURPLE,
    State.ABANDONED: GREY,
    State.MAINTENANCE: SKY,
    State.WAITING: ORANGE,
    State.REPAIR: RED,
    State.STOPPED: BLUE,
    State.FAILED: "#111111",
}
_QUIET = (State.RUNNING, State.IDLE)
_MOST_UNITS = 14
_MOST_SPELLS = 60  # in one row
_HARD_TO_SEE = 0.02  # of the window

Window = tuple[float, float]


def timeline_charts(result: Result) -> dict[str, Chart]:
    if result.run.policy:  # a result does not keep the function, so its histories cannot be run again
        return {}
    history = rerun_history(result)
    if not any(_eventful(spells, (history.start, history.end)) for spells in history.spells.values()):
        return {}
    outage = max(history.outages(), key=lambda each: (each.state is State.FAILED, each.end - each.start), default=None)
    units = _chosen_units(history, outage, (history.start, history.end))
    window = _window(history, units, outage)
    whole = window == (result.scenario.plant.warm_up, result.scenario.plant.horizon)
    heading = f"{'History' if whole else 'Part of history'} {history.number:,}"
    if history.number:
        heading += f", the first with {'a system failure' if outage and outage.state is State.FAILED else 'an outage'}"
    found: dict[str, Chart] = {"timeline": partial(_timeline, result, history, units, window, heading)}
    if outage and 0 < (length := outage.end - outage.start) < _HARD_TO_SEE * (window[1] - window[0]):
        close = _close_up(history, outage)
        heading = f"A closer look: a {outage.state.value} of {duration(length, result.scenario.time_unit)}"
        found["outage"] = partial(_timeline, result, history, _chosen_units(history, outage, close), close, heading)
    return found


def _eventful(spells: list[Spell], window: Window) -> list[Spell]:
    return [each for each in spells if each.state not in _QUIET and each.end >= window[0] and each.start <= window[1]]


def _chosen_units(history: History, outage: Spell | None, window: Window) -> list[int]:
    """Those that began the outage, then those out of service during it, then those out for longest."""

    def interest(unit: int) -> tuple[bool, bool, float, int]:
        spells = _eventful(history.spells[unit], window)
        during = _eventful(spells, (outage.start, outage.end)) if outage else []
        began = any(outage and each.start == outage.start for each in during)
        return began, bool(during), sum(each.end - each.start for each in spells), len(spells)

    units = list(range(len(history.spells) - 1))
    if len(units) > _MOST_UNITS:
        units = [unit for unit in units if _eventful(history.spells[unit], window)]
    return sorted(sorted(units, key=interest, reverse=True)[:_MOST_UNITS])


def _window(history: History, units: list[int], outage: Spell | None) -> Window:
    """The whole history, halved about the outage until no row is crowded."""
    start, end = history.start, history.end
    rows = [history.spells[subject] for subject in (SYSTEM, *units)]
    for _ in range(20):
        rows = [_eventful(row, (start, end)) for row in rows]
        if max(map(len, rows)) <= _MOST_SPELLS:
            break
        span = (end - start) / 2
        start = min(max(outage.start - span / 2, start), end - span) if outage else start
        end = start + span
    return start, end


def _close_up(history: History, outage: Spell) -> Window:
    """Long enough to show the spells that led to the outage begin, unless that would hide the outage itself."""
    length, moment = outage.end - outage.start, (outage.start, outage.start)
    earliest = min(each.start for spells in history.spells.values() for each in _eventful(spells, moment))
    lead = min(max(1.2 * (outage.start - earliest), length), 8 * length)
    return max(outage.start - lead, 0.0), min(outage.end + max(length, lead / 2), history.end)


def _timeline(result: Result, history: History, units: list[int], window: Window, heading: str, ax: Axes) -> None:
    scenario, (start, end) = result.scenario, window
    scale, time_unit = time_scale(end - start, scenario.time_unit)
    shown = set()
    for y, subject in enumerate((SYSTEM, *units)):
        spells = [each for each in history.spells[subject] if each.end >= start and each.start <= end]
        for state, colour in _COLOURS.items():
            bars = [(each.start / scale, (each.end - each.start) / scale) for each in spells if each.state is state]
            if bars:
                # The edge keeps the shortest spell visible.
                ax.broken_barh(bars, (y - 0.32, 0.64), color=colour, linewidth=0 if state in _QUIET else 0.8)
                shown.add(state)
    for outage in _eventful(history.spells[SYSTEM], window):
        ax.axvspan(outage.start / scale, outage.end / scale, color="#c8c8c8", linewidth=0.5, zorder=0.8)
    names = [name_label(scenario.plant.units[unit].name) for unit in units]
    ax.set_yticks(range(len(units) + 1), ["system", *names], fontsize=8)
    ax.get_yticklabels()[0].set_fontweight("bold")
    ax.set(xlabel=f"time ({time_unit})", xlim=(start / scale, end / scale), ylim=(max(len(units), 3) + 0.6, -0.6))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(False)
    key = [Patch(color=colour, label=state.value) for state, colour in _COLOURS.items() if state in shown]
    place = {"bbox_to_anchor": (0.45, -0.16), "handlelength": 1, "columnspacing": 1.2}
    ax.legend(handles=key, fontsize=8, ncols=5, frameon=False, loc="upper center", **place)
    total = len(scenario.plant.units)
    title(ax, heading + (f" ({len(units)} of {total:,} units)" if len(units) < total else ""))
