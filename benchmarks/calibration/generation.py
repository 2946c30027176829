"""Whole plants: a family's core, the trips that hide it, its designs, and their true metrics."""

from dataclasses import dataclass
from itertools import combinations

from benchmarks.calibration.draws import Draw, exponential, rounded, times, unit
from benchmarks.calibration.families import HEAVY_TAILED, MISLEADING, ORDINARY, Core
from benchmarks.calibration.truth import Truth, truths

FAMILIES = ORDINARY | MISLEADING

_ATTEMPTS = 30


@dataclass(frozen=True)
class Plant:
    """A generated plant.

    Attributes:
        scenario: data for `ramsim.load`. Its parameter `design` is 1.
        metric: the one that is judged: the unavailability, unless the hidden part is a cost or unserved demand.
        truths: by design, then by metric. A rare variant has only design 1.
        hidden_share: the share of the metric, in design 1, that would remain if trips took no time. 0 if ordinary.
        chance: roughly the share of the histories that show the hidden part, or in a rare variant any outage.
    """

    family: str
    number: int
    scenario: dict
    metric: str
    truths: dict[int, dict[str, Truth]]
    hidden_share: float
    chance: float

    def design(self, design: int) -> dict:
        """The scenario of a design."""
        return self.scenario | {"parameters": {"design": design}}


def plants(family: str, count: int = 25, seed: int = 0, *, rare: bool = False) -> list[Plant]:
    """The first plants of a family, numbered from 0."""
    return [plant(family, number, seed, rare=rare) for number in range(count)]


def plant(family: str, number: int, seed: int = 0, *, rare: bool = False) -> Plant:
    """One plant of a family, or a variant whose outages are all rare.

    It is drawn again until it has an exact answer, whose error is far below the differences between its designs.
    """
    for attempt in range(_ATTEMPTS):
        draw = Draw(f"{family} {number} {seed} {attempt}", rare)
        core = FAMILIES[family](draw)
        metric = "unavailability" if rare else core.metric
        designs = [1] if rare else draw.choice([[1, 2], [1, 2, 3]])
        try:
            if family in ORDINARY:
                scenario, hidden = _scenario(draw, core), 0.0
            else:
                scenario, hidden = _with_trips(draw, core, metric, designs[-1])
            known = {design: truths(scenario, design) for design in designs}
            judged = [each[metric] for each in known.values()]
            chance = known[1]["failures"].value if rare else draw.chance if hidden else 1.0
        except KeyError:
            continue
        distinct = all(abs(a.value - b.value) > 300 * (a.error + b.error) for a, b in combinations(judged, 2))
        if distinct and (not rare or 1e-10 <= chance <= 1e-4):
            return Plant(family, number, scenario, metric, known, hidden / judged[0].value, chance)
    raise RuntimeError(f"none of {_ATTEMPTS} draws of {family} {number} has an exact answer")


def _with_trips(draw: Draw, core: Core, metric: str, last_design: int) -> tuple[dict, float]:
    """The scenario with a line in series that trips, and the metric without the trips' own length."""
    trips = draw.chance * draw.between(1, 10) if draw.rare else draw.between(4, 80)
    life = draw.horizon / trips
    instant = {"life": exponential(life), "repair": core.trip_job} if core.trip_job else None
    bare = _scenario(draw, core, instant)
    hidden, least = (truths(bare, design)[metric].value for design in (1, last_design))
    if draw.rare and not core.trip_job and draw.random() < 0.5:
        return bare, hidden
    everyday = hidden * (1 / draw.between(0.05, 0.7) - 1)
    length = rounded(min(life * everyday / (1 if draw.rare else core.per_unavailability), draw.long))
    # In most plants the last design has longer trips, which cost a part of what it gains, or in a few more than all.
    lost = draw.choices([0, draw.uniform(0.2, 0.8), draw.uniform(1.3, 2)], [7, 10, 3])[0]
    if lost and not draw.rare:
        slope = lost * (hidden - least) / everyday / (last_design - 1)
        length = times(length, f"(1 + {rounded(slope)} * ($design - 1))")
    # Trips of nearly equal length let a run stop sooner, but only independent parts have an exact answer with them.
    if draw.random() < 0.5 and HEAVY_TAILED not in core.components:
        even = {"gamma": {"shape": 6, "scale": f"{length} / 6"}}
        scenario = _scenario(draw, core, unit(life, even, core.trip_job))
        if all(metric in truths(scenario, design) for design in range(1, last_design + 1)):
            return scenario, hidden
    return _scenario(draw, core, unit(life, length, core.trip_job)), hidden


def _scenario(draw: Draw, core: Core, line: dict | None = None) -> dict:
    components = {"line": line} | core.components if line else core.components
    system = {"series": ["line", core.system]} if line else core.system
    head = {"format": 1, "horizon": draw.horizon, "parameters": {"design": 1}}
    return head | {"components": components, "system": system} | core.keys
