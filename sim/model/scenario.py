"""The scenario: a whole system, its maintenance and its costs."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PrivateAttr

from sim.model.assembly import assemble
from sim.model.blocks import BLOCK, Member
from sim.model.components import Component
from sim.model.costs import Costs, Demand, LevelOrProfile
from sim.model.diagram import Diagram
from sim.model.errors import Problem, ScenarioError, nearest, shown
from sim.model.jobs import Crew, Store
from sim.model.lint import warnings_for
from sim.model.parameters import Scope, override, time_unit_of
from sim.model.plant import Plant
from sim.model.schema_model import FrozenDict, SchemaModel, optional, plain, validate
from sim.model.studies import Optimize, Stress
from sim.model.tasks import CommonCause, Task
from sim.model.values import COUNT, HORIZON, QUANTITY, Converted, Flag, Items, MaybeText, Named, Reader, Real, Time
from sim.notices import Notice

FORMAT = 1

_Parameters = Converted[Mapping[str, float], Mapping[str, float | str]]


class FormatVersion(Reader):
    """Reads `format`."""

    def read(self, value: Any, scope: Scope | None) -> int:
        if isinstance(value, bool) or value not in (FORMAT, str(FORMAT), "۱", "١"):
            raise ValueError(f"expected {FORMAT}, the format that this version of ramsim reads, got {shown(value)}")
        return FORMAT

    def schema(self) -> dict[str, Any]:
        return {"enum": [FORMAT, str(FORMAT)]}


class ParameterValues(Reader):
    """Reads `parameters`, whose values the scope has already worked out."""

    def read(self, value: Any, scope: Scope | None) -> Mapping[str, float]:
        if not isinstance(value, dict) or scope is None:
            raise ValueError(f"expected a mapping of names to values, got {shown(value)}")
        return FrozenDict({name: scope.parameters[name].value for name in value if name in scope.parameters})

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": QUANTITY.schema()}


class Scenario(SchemaModel):
    """A system to simulate.

    Any number may be given as an expression on `parameters`, and any time with its unit. Read back, each is a plain
    number, with times in `time_unit`.

    Attributes:
        format: The version of the file format.
        name: The title of the results.
        description: What the scenario is about.
        time_unit: The unit of plain times and rates.
        currency: A label for costs, such as EUR.
        horizon: The time at which each history ends.
        warm_up: If above 0, nothing at or before this time counts.
        ageing_when_down: If false, ages stop and shocks miss while the system is down.
        parameters: Named values. $name, or arithmetic on it, stands wherever a number can.
        components: The equipment, by name.
        blocks: Named blocks, for reuse; each gets its own availability.
        system: The block that says when the system is up.
        crews: Crews that jobs queue for, by name.
        stores: Stores of spares, by name.
        maintenance: Preventive maintenance and tests.
        common_causes: Shocks that can fail several units at once.
        demand: What the system should deliver: a level, or a repeating profile.
        costs: What the system's stops cost.
        optimize: A search over parameters.
        stress: Uncertain parameters, and requirements.

    Raises:
        ScenarioError: with every mistake found, if the keys are not valid.

    Example:
        >>> pump = ramsim.Component(life=ramsim.Exponential(mean="90 d"), repair=ramsim.Job(time=8))
        >>> ramsim.Scenario(horizon="1 y", components={"pump": pump}, system="pump").horizon
        8760.0
    """

    format: Annotated[int, FormatVersion()] = optional(FORMAT)
    name: MaybeText = optional(None)
    description: MaybeText = optional(None)
    time_unit: Literal["s", "min", "h", "d", "wk", "mo", "y"] = optional("h")
    currency: MaybeText = optional(None)
    horizon: Annotated[Real, HORIZON]
    warm_up: Time = optional(0.0)
    ageing_when_down: Flag = optional(True)
    parameters: Annotated[_Parameters, ParameterValues()] = optional(FrozenDict())
    components: Named[Component]
    blocks: Named[Member] = optional(FrozenDict())
    system: Member
    crews: Named[Crew] = optional(FrozenDict())
    stores: Named[Store] = optional(FrozenDict())
    maintenance: Items[Task] = optional(())
    common_causes: Items[CommonCause] = optional(())
    demand: Annotated[Converted[float | Demand | None, float | str | Demand | None], LevelOrProfile()] = optional(None)
    costs: Costs = optional(Costs.model_construct())
    optimize: Optimize | None = optional(None)
    stress: Stress | None = optional(None)

    _source: dict[str, Any] = PrivateAttr(init=False)  # as written; shared between variants, so never changed
    _plant: Plant = PrivateAttr(init=False)
    _diagram_warnings: list[Notice] = PrivateAttr(init=False)
    _table_notes: tuple[Notice, ...] = PrivateAttr(init=False)  # what the loader chose or left out in reading tables
    _file_name: str | None = PrivateAttr(init=False)

    @property
    def title(self) -> str:
        """The heading of its results: its name, or else that of its file."""
        return self.name or self._file_name or "Scenario"

    @property
    def plant(self) -> Plant:
        """The scenario spelled out for calculation."""
        return self._plant

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """A `Notice` for each thing that has no effect or may mislead, and for each choice made in reading a table."""
        return (*self._table_notes, *self._diagram_warnings, *warnings_for(self))

    def with_parameters(self, /, **values: float | str) -> Self:
        """The same scenario with other values for some of its parameters.

        Args:
            **values: by parameter, a number, a time or an expression.

        Raises:
            ScenarioError: if a name is unknown, or a value makes the scenario invalid.

        Example:
            >>> keys = {"horizon": "$span", "components": {"pump": {"life": 90}}, "system": "pump"}
            >>> ramsim.Scenario(parameters={"span": 100}, **keys).with_parameters(span="2 d").horizon
            48.0
        """
        source, problems = override(self._source, plain(values))
        if problems:
            raise ScenarioError(problems)
        scenario = type(self).__new__(type(self))
        scenario._build(source)
        scenario._table_notes, scenario._file_name = self._table_notes, self._file_name
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """Self-contained JSON data, with times and expressions as written, that `load` accepts.

        Example:
            >>> ramsim.load("pump_station").to_dict()["format"]
            1
        """
        return dict(plain(self._source))

    def _given(self) -> dict[str, Any]:
        return self.to_dict()

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._source,)

    def _fill(self, keys: dict[str, Any]) -> None:
        self._build({"format": FORMAT, **plain(keys)})

    def _build(self, source: dict[str, Any]) -> None:
        names = {"crew": _section(source, "crews"), "store": _section(source, "stores")}
        scope = Scope(time_unit_of(source), names)
        problems = scope.define(_section(source, "parameters"))
        try:
            validate(type(self), source, scope, into=self)
        except ScenarioError as error:
            raise ScenarioError([*problems, *error.problems, *_problems_of_structure(source, scope)]) from None
        problems += self._parameter_problems(scope)
        try:
            self._plant, self._diagram_warnings = assemble(self)
        except ScenarioError as error:
            problems += error.problems
        if problems:
            raise ScenarioError(problems)
        self._source, self._table_notes, self._file_name = source, (), None

    def _parameter_problems(self, scope: Scope) -> Iterator[Problem]:
        for name in scope.unused():
            if name in scope.parameters:
                yield Problem(("parameters", name), f"nothing uses ${name}, so its value would be ignored")
        varied, uncertain = self.optimize.vary if self.optimize else {}, self.stress.uncertain if self.stress else {}
        for path, names in ((("optimize", "vary"), varied), (("stress", "uncertain"), uncertain)):
            for name in names:
                if name not in scope.definitions:
                    yield Problem((*path, name), scope.unknown("parameter", name, scope.definitions))


def _rebuild(source: dict[str, Any]) -> Scenario:
    return Scenario(**source)


def _section(source: Mapping[str, Any], key: str) -> dict[str, Any]:
    section = source.get(key)
    return section if isinstance(section, dict) else {}


def _problems_of_structure(source: Mapping[str, Any], scope: Scope) -> list[Problem]:
    """Mistakes in names and blocks, which can be told even when other values are wrong."""
    components = _section(source, "components")
    if not components or _is_misspelt("blocks", source, Scenario):
        return []  # right names would look wrong
    try:
        counts = {name: _count(component, scope) for name, component in components.items()}
        blocks = {name: BLOCK.read(block, scope) for name, block in _section(source, "blocks").items()}
        diagram = Diagram(counts, blocks)
        diagram.connect(BLOCK.read(source.get("system"), scope))
        for section in ("maintenance", "common_causes"):
            entries = source.get(section)
            for i, entry in enumerate(entries if isinstance(entries, list) else ()):
                units = entry.get("units") if isinstance(entry, dict) else None
                if isinstance(units, list) and all(isinstance(name, str) for name in units):
                    diagram.units(units, (section, i, "units"))
    except ValueError:  # a count or a block is itself wrong, and reported
        return []
    except ScenarioError as error:
        return list(error.problems)
    return diagram.problems


def _count(component: object, scope: Scope) -> int | None:
    keys = component if isinstance(component, dict) else {}
    if keys.get("count") is not None:
        return int(COUNT.read(keys["count"], scope))
    if _is_misspelt("count", keys, Component):
        raise ValueError("the count is not known")
    return None


def _is_misspelt(key: str, data: Mapping[str, Any], kind: type[SchemaModel]) -> bool:
    return any(nearest(other, kind.model_fields) == key for other in data.keys() - kind.model_fields.keys())
