"""Plants with fields that no method knows, as a later version of the format might add them."""

from dataclasses import field, fields, make_dataclass, replace
from enum import IntEnum

import sim

RANDOM = {
    "life": {"exponential": {"mean": 100}},
    "repair": {"time": {"exponential": {"mean": 5}}, "crew": "fitters"},
}
CERTAIN = {"life": 100, "repair": {"time": 5, "crew": "fitters"}}


def pump_scenario(pump=RANDOM):
    """Two pumps in parallel and a crew. With `RANDOM` pumps, both exact methods apply."""
    components = {"pump": {"count": 2, **pump}}
    return sim.Scenario(
        horizon=1000, components=components, system={"parallel": ["pump"]}, crews={"fitters": {"size": 2}}
    )


def extended(part, name, value, **options):
    """The part, as if its class had one more field. `options` are those of `dataclasses.field`."""
    kind = type(part)
    new_field = (name, object, field(kw_only=True, **options))
    subclass = make_dataclass(kind.__name__, [new_field], bases=(kind,), frozen=True)
    return subclass(**{each.name: getattr(part, each.name) for each in fields(part)}, **{name: value})


def with_crew_field(plant, name, value, **options):
    return replace(plant, crews=tuple(extended(crew, name, value, **options) for crew in plant.crews))


def with_unknown_feature(plant):
    """It uses `crew.shifts`."""
    return with_crew_field(plant, "shifts", 2, default=1)


def with_unknown_random_field(plant):
    """It uses `crew.travel_time`, which is a distribution."""
    return with_crew_field(plant, "travel_time", sim.Exponential(mean=3), default=sim.Fixed(0))


def with_unknown_chance(plant):
    """It uses `crew.absence`, a probability that nobody has marked as one."""
    return with_crew_field(plant, "absence", 0.1, default=0.0)


def with_unknown_structure(plant):
    """It uses `block.structure.ring`."""
    ring = IntEnum("Structure", {"RING": 99}).RING
    return replace(plant, blocks=tuple(replace(block, structure=ring) for block in plant.blocks))


# By the name of the feature that each adds to the plant of `pump_scenario`.
UNKNOWN = {
    "crew.shifts": with_unknown_feature,
    "crew.travel_time": with_unknown_random_field,
    "crew.absence": with_unknown_chance,
    "block.structure.ring": with_unknown_structure,
}


def scenario_with(change, pump=RANDOM):
    """A `pump_scenario` whose plant has gone through `change`."""
    scenario = pump_scenario(pump)
    scenario._plant = change(scenario.plant)
    return scenario
