"""Applying fits to components: each fitted value becomes an uncertain parameter of the scenario."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.stress.saved_fits import FitSource, FittedParameters, SavedFit, read_fits
from sim import Notice, RamsimError, Scenario
from sim.model.errors import ScenarioError, unknown

Data = dict[str, Any]

_KEPT = ("keep_age", "keep_added_age")
_CLEARLY_WORSE = 2.0  # in AICc
_SAME = 0.01  # relative; values are pasted with few digits


@dataclass(frozen=True)
class Place:
    """What has a life: a component, or one of its modes."""

    component: str
    mode: str | None = None

    def __str__(self) -> str:
        return self.component if self.mode is None else f"{self.component}.{self.mode}"

    def within(self, data: Data) -> Data:
        component = data["components"][self.component]
        found: Data = component if self.mode is None else component["modes"][self.mode]
        return found


def apply_fits(
    scenarios: Mapping[str, Scenario], fits: FitSource | Mapping[str, FitSource] | None, warnings: list[Notice]
) -> tuple[dict[str, Scenario], list[FittedParameters]]:
    """The scenarios with the fits' estimates as their stated values, and an uncertain group for each fit."""
    applied, fitted = dict(scenarios), []
    taken: set[Place] = set()
    for target, source in (fits if isinstance(fits, Mapping) else {} if fits is None else {"": fits}).items():
        name, models, saved = read_fits(source)
        if saved and target:
            raise RamsimError(f"{name} is a stress test, whose fits are tied already; leave out {target}=")
        fitted += saved
        first = next(iter(applied.values())).to_dict()
        for places, candidates in () if saved else _targets(target, name, models, first, warnings):
            if twice := taken.intersection(places):
                raise RamsimError(f"{twice.pop()} is given more than one fit")
            taken.update(places)
            fit = _chosen(candidates, places[0], first, name, warnings)
            fitted.append(_apply(applied, places, fit, name, warnings))
    return applied, fitted


def _places(data: Data) -> dict[str, Place]:
    places = [Place(name, mode) for name, each in data["components"].items() for mode in each.get("modes") or [None]]
    return {str(place): place for place in places}


def _targets(
    target: str, source: str, models: Sequence[SavedFit], data: Data, warnings: list[Notice]
) -> Iterator[tuple[list[Place], list[SavedFit]]]:
    """The places that a fit is for, with the models of each. `target` is NAME[,NAME...][:GROUP], or empty."""
    if not models:
        raise RamsimError(f"{source} holds no model, since the records could not tell")
    known, groups = _places(data), list(dict.fromkeys(each.group for each in models))
    names, _, group = (part.strip() for part in target.partition(":"))
    places = [_place(name.strip(), known) for name in names.split(",")] if names else []
    if not places and len(known) == 1 and (group or len(groups) == 1):
        places = list(known.values())
    chosen: dict[str | None, list[Place]]
    if not places:
        chosen = {each: found for each in groups if len(found := _named_as(each, known.values())) == 1}
        if group or not chosen:
            raise RamsimError(
                f"say which of {', '.join(known)} the fit is for, as in --fit {next(iter(known))}={source}"
            )
        if unused := [str(each) for each in groups if each not in chosen]:
            text = f"Groups of {source} that name no single component or mode: {', '.join(unused)}."
            warnings.append(Notice("unused_fit_groups", text))
    else:
        found_groups = [each for each in groups if (each == group if group else _named_as(each, places))]
        if len(found_groups := found_groups or ([] if group else groups)) != 1:
            listed = ", ".join(each for each in groups if each) or "none"
            raise RamsimError(f"{source}: choose one of its groups ({listed}), as in --fit {places[0]}:GROUP={source}")
        chosen = {found_groups[0]: places}
    for key, found in chosen.items():
        yield found, [each for each in models if each.group == key]


def _place(name: str, known: Mapping[str, Place]) -> Place:
    if name in known:
        return known[name]
    if modes := [key for key, place in known.items() if place.component == name]:
        raise RamsimError(f"--fit: {name} has modes; name one of {', '.join(modes)}")
    raise RamsimError(f"--fit: {unknown('component', name, known)}")


def _named_as(group: str | None, places: Iterable[Place]) -> list[Place]:
    def plain(name: object) -> str:
        return re.sub(r"[\s_-]+", "_", str(name).casefold())

    return [each for each in places if group and plain(group) in (plain(each), plain(each.mode or each))]


def _chosen(models: Sequence[SavedFit], place: Place, data: Data, source: str, warnings: list[Notice]) -> SavedFit:
    """The model that the scenario states, if the fit has it; otherwise the best."""
    life, restores = _stated_model(place.within(data))
    best = models[0]
    fit = next((each for each in models if each.life == life and each.restores in (None, restores)), best)
    if fit.draws is None:
        raise RamsimError(f"{source}: {fit.distribution} runs off to a bound, so there is nothing to draw for {place}")
    if fit.aicc is not None and best.aicc is not None and fit.aicc - best.aicc > _CLEARLY_WORSE:
        text = f"{place} is drawn from the {fit.distribution} fit, since the scenario states that model."
        better = f"But {best.distribution} fits the records better, by {fit.aicc - best.aicc:.1f} in AICc."
        warnings.append(Notice("better_fit_exists", f"{text} {better}"))
    if fit.condition:
        text = f"The life and weight of {place} are drawn. Its transitions stay at their estimates."
        warnings.append(Notice("transitions_not_drawn", text))
    return fit


def _stated_model(part: Data) -> tuple[str, str]:
    life, restores = part.get("life"), (part.get("repair") or {}).get("restores", "new")
    kind = next(iter(life)) if isinstance(life, dict) else "fixed"
    return kind, next(iter(restores)) if isinstance(restores, dict) else restores


def _apply(
    scenarios: dict[str, Scenario], places: Sequence[Place], fit: SavedFit, source: str, warnings: list[Notice]
) -> FittedParameters:
    """Write the fit into each of the `scenarios`, which are replaced, and return its uncertain parameters."""
    first = next(iter(scenarios.values()))
    unit = first.time_unit
    names = _parameter_names(first.to_dict(), places[0], fit)
    estimates = {names[key]: column[0] for key, column in fit.in_unit(fit.parameters, unit).items()}
    if fit.time_unit is None:
        text = f"{source} states no unit of time, so its times are taken to be in {unit}."
        warnings.append(Notice("fit_without_time_unit", text))
    for label, scenario in scenarios.items():
        data = scenario.to_dict()
        for place in places:
            _write(data, _place(str(place), _places(data)), fit, names, unit)
        data["parameters"] = (data.get("parameters") or {}) | estimates
        try:
            scenarios[label] = Scenario(**data)
        except ScenarioError as error:
            raise RamsimError(f"{source} cannot stand for the life of {places[0]}: {error.problems[0]}") from None
        for place in places:
            if not _alike(_resolved(scenario, place), _resolved(scenarios[label], place)):
                values = ", ".join(f"{key} {estimates[name]:.4g}" for key, name in names.items())
                text = f"The scenario states other values for {place}. The fit's are used: {fit.distribution}"
                warnings.append(Notice("fit_replaces_values", f"{text}, {values}."))
    draws = {names[key]: column for key, column in fit.in_unit(fit.draws or {}, unit).items()}
    return FittedParameters(f"{', '.join(map(str, places))}: {fit.distribution}, from {source}", draws)


def _parameter_names(data: Data, place: Place, fit: SavedFit) -> dict[str, str]:
    """The scenario's own parameter where a value is just `$name`, so that all its other uses follow. Else a new one."""
    part = place.within(data)
    sections = [
        part["life"].get(fit.life) if isinstance(part["life"], dict) else None,
        (part.get("repair") or {}).get("restores"),
        data["components"][place.component].get("condition"),
    ]
    written = {key: value for each in sections if isinstance(each, dict) for key, value in each.items()}
    stem = re.sub(r"\W", "_", str(place))
    if not (stem.isascii() and stem.isidentifier()):
        stem = f"life{list(_places(data)).index(str(place)) + 1}"
    names = {}
    for key in fit.parameters:
        if own := re.fullmatch(r"\s*\$(\w+)\s*", str(written.get(key))):
            names[key] = own[1]
        elif "$" in str(written.get(key)):
            raise RamsimError(
                f"{place}: {key} is {written[key]}, which a fit cannot set; expected a number or one $name"
            )
        else:
            names[key] = f"{stem}_{key}"
            while names[key] in (data.get("parameters") or {}):
                names[key] += "_fit"
    return names


def _write(data: Data, place: Place, fit: SavedFit, names: Mapping[str, str], unit: str) -> None:
    part, values = place.within(data), {key: f"${name}" for key, name in names.items()}
    part["life"] = {fit.life: {key: value for key, value in values.items() if key not in (*_KEPT, "weight")}}
    if fit.restores and part.get("repair") is not None:
        part["repair"]["restores"] = {fit.restores: values[fit.restores]} if fit.restores in _KEPT else fit.restores
    elif fit.restores in _KEPT:
        raise RamsimError(f"{place} has no repair, which {fit.distribution} needs")
    if fit.condition:
        component = data["components"][place.component]
        fitted = {**fit.condition, "every": fit.condition["every"] * fit.factor_to(unit), "weight": values["weight"]}
        component["condition"] = (component.get("condition") or {}) | fitted


def _resolved(scenario: Scenario, place: Place) -> object:
    component = scenario.components[place.component]
    part = component if place.mode is None else (component.modes or {})[place.mode]
    return [part.life, part.repair and part.repair.restores, component.condition]


def _alike(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_SAME)
    if isinstance(one, list | tuple) and type(one) is type(other):
        return len(one) == len(other) and all(map(_alike, one, other))
    if type(one) is type(other) and (fields := getattr(type(one), "model_fields", None)):
        return all(_alike(getattr(one, key), getattr(other, key)) for key in fields)
    return bool(one == other)
