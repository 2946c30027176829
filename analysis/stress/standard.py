"""The stresses for a scenario that states no uncertainty: other times, a smaller crew, other shapes of life."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.stress.cases import Axis, Case
from sim.model.distributions import Distribution, Exponential, Lognormal, Weibull
from sim.model.features import Site, with_distributions
from sim.model.plant import Plant, PlantComponent, PlantMode, PlantTask
from sim.notices import Notice
from sim.sampling.distributions import age_at_hazard, numeric_form

FACTOR = 1.5
REACH = 4.0  # break points are sought from a stated value over this to the value times this

_MOST_BARS = 40
_LIFE, _REPAIR, _LEAD = "life", "repair time", "lead time"
_ALL = {_LIFE: "all lives", _REPAIR: "all repair times", _LEAD: "all lead times"}

Change = Callable[[str, str, Distribution], Distribution]  # from the kind of time, its owner and its distribution


def mean_life(life: Distribution) -> float:
    """The mean, as ∫ H⁻¹(x)·e^(−x) dx, summed over a grid in log x."""
    dist, step = numeric_form(life), 0.02
    levels = np.exp(np.arange(-25, 5.5, step)).tolist()
    return step * math.fsum(age_at_hazard(dist, level) * level * math.exp(-level) for level in levels)


_SHAPES: dict[str, Callable[[float], Distribution]] = {
    "exponential lives": lambda mean: Exponential(mean=mean),
    "Weibull lives, shape 0.7": lambda mean: Weibull(shape=0.7, scale=mean / math.gamma(1 + 1 / 0.7)),
    "Weibull lives, shape 3": lambda mean: Weibull(shape=3, scale=mean / math.gamma(1 + 1 / 3)),
    "lognormal lives, sd = mean": lambda mean: Lognormal(mean=mean, sd=mean),
}


def standard_ends(stated: Case, warnings: list[Notice]) -> Iterator[tuple[str, Case, Case]]:
    """The tornado's bars: each time on its own, or each kind of time where there are too many."""
    times = _times_of(stated.plant)
    names = {f"{owner} {kind}": (kind, owner) for kind, owner in times}
    if len(names) > _MOST_BARS:
        text = f"With {len(names)} different times, the tornado scales each kind of time as a whole."
        warnings.append(Notice("times_grouped", text))
        names = {_ALL[kind]: (kind, "") for kind, _ in times if kind in _ALL}
    for name, (kind, owner) in names.items():
        low, high = (_scaled_case(stated, name, kind, owner, factor) for factor in (1 / FACTOR, FACTOR))
        if low and high:
            yield name, low, high
        else:
            text = f"The tornado leaves out {name}: scaled down, a life would end before its unit's age."
            warnings.append(Notice("stress_left_out", text))


def standard_axes(stated: Case) -> list[Axis]:
    kinds = {kind for kind, _ in _times_of(stated.plant)}
    return [
        Axis(f"factor on {name}", 1.0, 1 / REACH, REACH, False, partial(_scaled_case, stated, name, kind, ""))
        for kind, name in _ALL.items()
        if kind in kinds
    ]


def standard_stresses(stated: Case, warnings: list[Notice]) -> list[Case]:
    plant, kinds = stated.plant, {kind for kind, _ in _times_of(stated.plant)}
    adverse = {kind: 1 / FACTOR if kind == _LIFE else FACTOR for kind in _ALL if kind in kinds}
    plants = {_label(_ALL[kind], factor): _scale(plant, {kind: factor}) for kind, factor in adverse.items()}
    if len(adverse) > 1:
        plants["all of these times at once"] = _scale(plant, adverse)
    for crew in plant.crews:
        if crew.size > 1:
            crews = tuple(replace(each, size=each.size - 1) if each is crew else each for each in plant.crews)
            plants[f"one fewer in {crew.name}"] = replace(plant, crews=crews)
    if alone := [crew.name for crew in plant.crews if crew.size == 1]:
        text = f"Nobody is taken from a crew of one, whose jobs would never be done: {', '.join(alone)}."
        warnings.append(Notice("crew_of_one", text))
    for label, shape in _SHAPES.items():
        plants[label] = _changed(plant, partial(_reshaped, shape))
    if impossible := [label for label, each in plants.items() if each is None]:
        text = f"Left out, since a life would end before its unit's age: {'; '.join(impossible)}."
        warnings.append(Notice("stress_left_out", text))
    return [replace(stated, label=label, plant=each) for label, each in plants.items() if each]


def _reshaped(shape: Callable[[float], Distribution], kind: str, owner: str, time: Distribution) -> Distribution:
    if kind != _LIFE:
        return time
    dist = numeric_form(time)
    mean = (float(np.mean(dist.values)) if len(dist.values) else dist.a) if time.is_discrete else mean_life(time)
    return shape(mean) if 1e-100 < mean < 1e100 else time


def _label(name: str, factor: float) -> str:
    return f"{name} × {factor:.3g}" if factor >= 1 else f"{name} ÷ {1 / factor:.3g}"


def _scaled_case(stated: Case, name: str, kind: str, owner: str, factor: float) -> Case | None:
    plant = _scale(stated.plant, {kind: factor}, owner)
    return replace(stated, label=_label(name, factor), plant=plant) if plant else None


def _scale(plant: Plant, factors: dict[str, float], only: str = "") -> Plant | None:
    def change(kind: str, owner: str, time: Distribution) -> Distribution:
        return time.scaled(factors[kind]) if kind in factors and only in ("", owner) else time

    return _changed(plant, change)


def _times_of(plant: Plant) -> list[tuple[str, str]]:
    """The kind and owner of every time that is not 0."""
    return [label for site, time in plant.distributions() if time.upper_bound > 0 and (label := _kind_and_owner(site))]


def _kind_and_owner(site: Site) -> tuple[str, str] | None:
    """Such as ("repair time", "pump seal"). None for the times of starts and tasks, which are not stressed."""
    if site.name == "component.start_time" or (site.name == "job.time" and isinstance(site.owners[-2], PlantTask)):
        return None
    named = [owner for owner in site.owners if hasattr(owner, "name")]
    if named[1:] and isinstance(named[1], PlantComponent):  # without its unit, and without its mode if it has only one
        named = named[1:] if len(named[1].modes) > 1 else named[1:2]
    is_repair = site.name == "job.time" and isinstance(site.owners[-2], PlantMode)
    return _REPAIR if is_repair else site.field.replace("_", " "), " ".join(each.name for each in named) or "system"


def _changed(plant: Plant, change: Change) -> Plant | None:
    """The plant with its times changed, or None if a life would end before its unit's age."""
    plant = with_distributions(plant, lambda site, time: change(*by, time) if (by := _kind_and_owner(site)) else time)
    components = (unit.component for unit in plant.units)
    return None if any(each.age >= mode.life.upper_bound for each in components for mode in each.modes) else plant
