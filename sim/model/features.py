"""The modelling features, distributions and chances of a plant, found by walking its fields.

A field is a feature wherever its value is not its default, so a default must be the value that has no effect. A field
without a default is always a feature. The name is the class's and the field's, as `crew.size` for `PlantCrew.size`.
Each member of an enum is a feature of its own, as `block.structure.standby`.

A method keeps the set of names that it supports, and refuses or stands aside for `plant.unsupported(names)`.
"""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields, is_dataclass, replace
from enum import Enum
from functools import cache
from typing import Any, NamedTuple, TypeVar

from sim.model.distributions import Distribution
from sim.model.memory import collection_paused

T = TypeVar("T")

CHANCE = {"chance": True}  # the metadata of a field that holds probabilities
_SCALARS = frozenset({int, float, bool, str, type(None)})


def feature_names(**by_class: str) -> frozenset[str]:
    """A set of names, written briefly: `crew="name size"` gives `crew.name` and `crew.size`."""
    return frozenset(f"{kind}.{name}" for kind, names in by_class.items() for name in names.split())


# What any plant of units that fail, in series, in parallel or k out of n, has.
BASIC_FEATURES = feature_names(
    plant="horizon units blocks system named_blocks",
    unit="name component",
    component="name modes",
    mode="name life",
    block="members need structure.series structure.parallel structure.k_of_n",
)
# The features of the first release. Never add to it: add a later feature to the list of each method that handles it.
CORE_FEATURES = BASIC_FEATURES | feature_names(
    plant="warm_up ageing_when_down crews stores tasks shocks demand downtime_cost failure_cost planned_stop_cost",
    component="age price dormancy start_time start_success condition capacity",
    mode="hidden repair",
    job="time cost restores.minimal restores.keep_age restores.keep_added_age keep crew store priority",
    condition="every transitions weight initial depends_on",
    block="structure.standby structure.load_sharing structure.network links load exponent accelerated",
    crew="name size",
    store="name stock reorder_at order lead_time price holding_cost",
    task="name units job is_test finds every first at at_age on_system_failure if_age_above if_hazard_above "
    "if_state_above",
    shock="name targets interval hits",
    demand="levels step",
)


class Feature(NamedTuple):
    """A modelling feature that a plant uses, and the first place where it does."""

    name: str  # such as "mode.hidden"
    place: str  # such as "component 'pump', mode 'seal'"

    def __str__(self) -> str:
        return f"{self.name} (in {self.place})"


class Site(NamedTuple):
    """Where a value is in a plant: the objects that lead to it, from the plant down, and the last one's field."""

    owners: tuple[Any, ...]
    field: str

    @property
    def name(self) -> str:
        """The field's name as a feature."""
        return f"{_kind(self.owners[-1].__class__)}.{self.field}"

    @property
    def place(self) -> str:
        """The owners in words, for an error to quote. A unit is left out before its component, which others share."""
        words = [f"{_kind(each.__class__)} {each.name!r}" for each in self.owners if hasattr(each, "name")]
        words = words[1:] if len(words) > 1 and words[1].startswith("component ") else words
        return ", ".join(words) or (f"a {_kind(self.owners[1].__class__)}" if self.owners[1:] else "the scenario")


class Inventory:
    """The features, distributions and chances of a plant, in the order of its fields. A shared object counts once."""

    def __init__(self, plant: object) -> None:
        self.features: dict[str, Feature] = {}
        self.distributions: list[tuple[Site, Distribution]] = []
        self.chances: list[tuple[Site, float]] = []
        with collection_paused():
            self._visit((plant,), set())

    def _visit(self, owners: tuple[Any, ...], seen: set[int]) -> None:
        part, features = owners[-1], self.features
        for field, name, neutral, is_chance in _fields(part.__class__):
            value = getattr(part, field)
            if value is not neutral and name not in features and value != neutral and not isinstance(value, Enum):
                features[name] = Feature(name, Site(owners, field).place)
            if not is_chance and value.__class__ in _SCALARS:
                continue
            for item in _flattened(value, is_chance) if isinstance(value, tuple) else (value,):
                if _fields(item.__class__):
                    if id(item) not in seen:
                        seen.add(id(item))
                        self._visit((*owners, item), seen)
                elif isinstance(item, Enum):
                    if item is not neutral and (member := f"{name}.{item.name.lower()}") not in features:
                        features[member] = Feature(member, Site(owners, field).place)
                elif is_chance and isinstance(item, int | float):
                    self.chances.append((Site(owners, field), item))
                elif isinstance(item, Distribution):
                    self.distributions.append((Site(owners, field), item))


def with_distributions(plant: T, change: Callable[[Site, Distribution], Distribution]) -> T:
    """A copy of the plant in which `change` has replaced every distribution. Shared objects stay shared."""
    copies: dict[int, Any] = {}

    def copy(value: Any, owners: tuple[Any, ...], field: str) -> Any:
        if isinstance(value, tuple) and not _SCALARS.issuperset(map(type, value)):
            return tuple(copy(item, owners, field) for item in value)
        if not _fields(value.__class__):
            return change(Site(owners, field), value) if isinstance(value, Distribution) else value
        if id(value) not in copies:
            inner = {key: copy(getattr(value, key), (*owners, value), key) for key, *_ in _fields(value.__class__)}
            copies[id(value)] = replace(value, **inner)
        return copies[id(value)]

    changed: T = copy(plant, (), "")
    return changed


def _flattened(items: tuple[Any, ...], with_scalars: bool) -> Sequence[Any]:
    """The items of nested tuples. A tuple of plain numbers, which can be long, is skipped unless they are wanted."""
    kinds = set(map(type, items))
    if tuple in kinds:
        return [leaf for item in items for leaf in (_flattened(item, with_scalars) if type(item) is tuple else [item])]
    return items if with_scalars or not kinds <= _SCALARS else ()


@cache
def _kind(cls: type) -> str:
    """The first word of a feature's name: "crew" for `PlantCrew`."""
    name = next((base.__name__ for base in cls.__mro__ if base.__name__.startswith("Plant")), cls.__name__)
    return (name.removeprefix("Plant") or name).lower()


@cache
def _fields(cls: type) -> list[tuple[str, str, object, bool]]:
    """For each field of a dataclass: its name, its feature name, its neutral value, and whether it holds chances."""
    if not is_dataclass(cls):
        return []
    neutral = {f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in fields(cls)}
    return [(f.name, f"{_kind(cls)}.{f.name}", neutral[f.name], f.metadata == CHANCE) for f in fields(cls)]
