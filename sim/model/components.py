"""Components: how their units fail, start and deteriorate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from sim.model.distributions import DISTRIBUTION, NO_TIME, Distribution, Duration, can_be_zero
from sim.model.errors import KeyPath, Problem, shown
from sim.model.jobs import Job
from sim.model.parameters import Scope
from sim.model.schema_model import FrozenDict, SchemaModel, optional, refuse
from sim.model.values import (
    SHARE,
    Amount,
    Converted,
    Count,
    Flag,
    MaybeCount,
    MaybeName,
    MaybeRate,
    Named,
    Number,
    PositiveTime,
    Reader,
    Share,
    Time,
)

Matrix = tuple[tuple[float, ...], ...]
_WrittenMatrix = Sequence[Sequence[float | str]]
_Matrices = Converted[Matrix | tuple[Matrix, ...], _WrittenMatrix | Sequence[_WrittenMatrix]]

ROW_SUM_TOLERANCE = 1e-6
MAX_LOG_FACTOR = 340.0  # a load factor times a condition factor then stays a normal float


class Start(SchemaModel):
    """How an idle standby unit starts.

    Attributes:
        time: How long a start takes.
        success: The probability that a start works.

    Example:
        >>> start = ramsim.Start(time="5 min", success=0.98)
    """

    time: Duration = optional(NO_TIME)
    success: Share = optional(1.0)


class _Transitions(Reader):
    """Reads a matrix of probabilities, or a list of such matrices."""

    def read(self, value: Any, scope: Scope | None) -> Any:
        problems: list[Problem] = []

        def read_level(item: Any, path: KeyPath, levels: int) -> Any:
            try:
                if levels == 0:
                    return SHARE.read(item, scope)
                if not isinstance(item, list | tuple) or not item:
                    raise ValueError(f"expected a list of {'rows' if levels > 1 else 'numbers'}, got {shown(item)}")
            except ValueError as error:
                problems.append(Problem(path, str(error) or "depends on a parameter that is not valid"))
                return None
            return tuple(read_level(inner, (*path, i), levels - 1) for i, inner in enumerate(item))

        rows = value.tolist() if hasattr(value, "tolist") else value
        transitions = read_level(rows, (), 3 if _depth(rows) >= 3 else 2)
        if problems:
            refuse(problems)
        return transitions

    def schema(self) -> dict[str, Any]:
        matrix = {"type": "array", "items": {"type": "array", "items": SHARE.schema()}}
        return {"anyOf": [matrix, {"type": "array", "items": matrix}]}


def _depth(value: object) -> int:
    return 1 + _depth(value[0]) if isinstance(value, list | tuple) and value else 0


class Condition(SchemaModel):
    """A unit's state of deterioration: a Markov chain on 0..M that multiplies the hazard by exp(weight × state).

    Attributes:
        every: The time between steps.
        transitions: Probabilities [from][to]; with depends_on, one matrix for each state of that unit.
        weight: The hazard is multiplied by exp(weight × state).
        initial: The state at time 0.
        depends_on: The unit whose state chooses the matrix.

    Example:
        >>> ramsim.Condition(every=24, transitions=[[0.9, 0.1], [0, 1]], weight=1.2).states
        2
    """

    every: PositiveTime
    transitions: Annotated[_Matrices, _Transitions()]
    weight: Number = optional(0.0)
    initial: Count = optional(0)
    depends_on: MaybeName = optional(None)

    @property
    def matrices(self) -> tuple[Matrix, ...]:
        transitions: Any = self.transitions
        return tuple(transitions) if self.depends_on else (transitions,)

    @property
    def states(self) -> int:
        return len(self.matrices[0])

    def _problems(self) -> Iterator[Problem]:
        if self.depends_on and _depth(self.transitions) == 2:
            yield Problem(("transitions",), f"expected a matrix for each state of {self.depends_on!r}, got one matrix")
            return
        if not self.depends_on and _depth(self.transitions) == 3:
            yield Problem(("transitions",), "expected one matrix, got a list of them, which needs depends_on")
            return
        for i, matrix in enumerate(self.matrices):
            yield from self._matrix_problems(matrix, ("transitions", i) if self.depends_on else ("transitions",))
        if self.initial >= self.states:
            yield Problem(("initial",), f"expected a state from 0 to {self.states - 1}, got {self.initial}")
        if abs(self.weight) * (self.states - 1) > MAX_LOG_FACTOR:
            factor = f"exp({shown(self.weight)} × {self.states - 1})"
            yield Problem(("weight",), f"the hazard factor {factor} is too far from 1 to calculate with")

    def _matrix_problems(self, matrix: Matrix, path: KeyPath) -> Iterator[Problem]:
        if len(matrix) != self.states:
            yield Problem(path, f"expected {self.states} rows like the first matrix, got {len(matrix)}")
        for i, row in enumerate(matrix):
            if len(row) != len(matrix):
                yield Problem((*path, i), f"expected {len(matrix)} numbers, one for each state, got {shown(row)}")
            elif abs(math.fsum(row) - 1) > ROW_SUM_TOLERANCE * (1 + 1e-9):
                yield Problem((*path, i), f"expected a row that sums to 1, got {shown(row)}: {shown(math.fsum(row))}")


class Mode(SchemaModel):
    """A failure mode: one way in which a unit fails.

    Attributes:
        life: The age at which it fails.
        repair: The job that follows a failure; without one the unit stays failed.
        hidden: Whether a failure stays unknown until a test finds it.

    Example:
        >>> leak = ramsim.Mode(life=ramsim.Exponential(mean="3 y"), repair=ramsim.Job(time=4))
    """

    life: Duration
    repair: Job | None = optional(None)
    hidden: Flag = optional(False)

    def _problems(self) -> Iterator[Problem]:
        return _life_problems(self.life, self.repair)


def _life_problems(life: Distribution, repair: Job | None) -> Iterator[Problem]:
    if can_be_zero(life):
        yield Problem(("life",), "expected a life above 0, got one that can be 0")
    if repair and repair.restores != "new" and life.upper_bound != math.inf:
        restores = repair.restores
        if isinstance(restores, str) or restores.share == 1:
            kind = "minimal repair" if isinstance(restores, str) else f"{restores.tag} of 1"
            reason = f"a life that ends by {shown(life.upper_bound)} would fail again for ever"
            yield Problem(("repair", "restores"), f"with {kind}, {reason}; restore some age, or use an unbounded life")


class Component(SchemaModel):
    """A kind of equipment: one unit, or `count` alike. It has either a `life` or several `modes`.

    Attributes:
        count: Makes units NAME.1, NAME.2, ...; it may be 0.
        life: The age at which a unit fails.
        repair: The job that follows a failure; without one the unit stays failed.
        hidden: Whether a failure stays unknown until a test finds it.
        modes: Several failure modes, in place of life, repair and hidden.
        age: The age of every mode at time 0.
        price: Of each unit, paid at time 0.
        dormancy: The speed of ageing while idle or starting: 0 is cold, 1 is hot.
        start: How an idle standby unit starts.
        condition: A state of deterioration that scales the hazard.
        capacity: What a running unit delivers; without it, no limit.

    Example:
        >>> pump = ramsim.Component(count=2, life=ramsim.Weibull(shape=2, scale="1 y"), repair=ramsim.Job(time=8))
    """

    count: MaybeCount = optional(None)
    life: Annotated[Converted[Distribution | None, Distribution | float | str | None], DISTRIBUTION] = optional(None)
    repair: Job | None = optional(None)
    hidden: Flag = optional(False)
    modes: Named[Mode] = optional(FrozenDict())
    age: Time = optional(0.0)
    price: Amount = optional(0.0)
    dormancy: Share = optional(0.0)
    start: Start | None = optional(None)
    condition: Condition | None = optional(None)
    capacity: MaybeRate = optional(None)

    @property
    def lives(self) -> Mapping[str, Distribution]:
        """The life of each mode. A component written with `life` has one mode, named failure."""
        return {"failure": self.life} if self.life else {name: mode.life for name, mode in self.modes.items()}

    def _problems(self) -> Iterator[Problem]:
        if self.modes:
            for key in ("life", "repair", "hidden"):
                if getattr(self, key):
                    yield Problem((key,), f"cannot stand beside modes; give each mode its own {key}")
        elif self.life is None:
            yield Problem((), "expected life or modes, got neither")
        else:
            yield from _life_problems(self.life, self.repair)
        for name, life in self.lives.items():
            which = f"the life of mode {name!r}" if self.modes else "the life"
            if self.age >= life.upper_bound > 0:
                end = f"{shown(life.upper_bound)}, where {which} ends"
                yield Problem(("age",), f"expected an age below {end}, got {shown(self.age)}")
            if life.is_discrete and self.condition and self.condition.weight:
                reason = f"{which} is fixed or empirical, so it has no hazard for a weight to multiply"
                yield Problem(("condition", "weight"), f"expected 0, got {shown(self.condition.weight)}: {reason}")
