"""The jobs and tests that a policy orders."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.engines.simpy.draws import Draws
from sim.engines.simpy.tasks import Task
from sim.engines.states import KNOWN_FAILURE
from sim.model.assembly import plant_job
from sim.model.errors import RamsimError, ScenarioError, shown
from sim.model.jobs import Job, Test
from sim.model.parameters import Scope
from sim.model.plant import Plant, PlantTask
from sim.model.schema_model import plain, validate
from sim.model.values import Naming

if TYPE_CHECKING:
    from sim.engines.simpy.units import Unit


class OrderRegister:
    """Checks orders against the scenario, and keeps what the log and the intervals must know of them."""

    def __init__(self, plant: Plant, scope: Scope) -> None:
        self.scope = scope
        self.positions: dict[str, int] = {}  # in the log, where they follow the plant's own tasks
        self.highest_costs = [0.0] * len(plant.units)
        self._plant = plant
        self._tasks: dict[tuple[str, Job | Test], PlantTask] = {}  # also keeps alive what `Draws` knows by its id

    def task(self, name: str, work: Job | Test) -> PlantTask:
        if not isinstance(work, Job | Test):
            raise RamsimError(f"expected a sim.Job or a sim.Test to order, got {shown(work)}")
        if not isinstance(name, str):
            raise RamsimError(f"expected text as the name of an order, got {shown(name)}")
        task = self._tasks.get((name, work))
        if task is None:
            task = self._tasks[name, work] = self._checked(name, work)
            self.positions.setdefault(name, len(self._plant.tasks) + len(self.positions))
        return task

    def _checked(self, name: str, work: Job | Test) -> PlantTask:
        plant = self._plant
        if any(task.name == name for task in plant.tasks):
            raise RamsimError(f"{name!r} is the name of a task in the scenario; give the order another")
        try:
            Naming().read(name, None)
            work = validate(type(work), plain(work), self.scope)
        except (ScenarioError, ValueError) as error:
            raise RamsimError(f"cannot order {shown(name)}: {error}") from None
        crews = {crew.name: i for i, crew in enumerate(plant.crews)}
        stores = {store.name: i for i, store in enumerate(plant.stores)}
        return PlantTask(
            name=name,
            units=(),
            job=plant_job(work, crews, stores),
            is_test=isinstance(work, Test),
            finds=work.finds if isinstance(work, Test) else 1.0,
            every=None,
            first=None,
            at=(),
            at_age=None,
            on_system_failure=False,
            if_age_above=None,
            if_hazard_above=None,
            if_state_above=None,
        )


class ContinuedDraws(Draws):
    """Draws for orders: each goes on from where the last of its name left off, as a task of the scenario does."""

    def __init__(self, draws: Draws) -> None:
        self.numeric_forms, self._draws = draws.numeric_forms, draws
        self._streams: dict[tuple[str, str, str], Callable[[], float]] = {}

    def uniforms(self, name: str, purpose: str, detail: str = "") -> Callable[[], float]:
        key = name, purpose, detail
        if key not in self._streams:
            self._streams[key] = self._draws.uniforms(*key)
        return self._streams[key]


class Order(Task):
    """A task that is done once, and reports how it ended."""

    def __init__(
        self, unit: Unit, task: PlantTask, index: int, rank: int, draws: Draws, report: Callable[[str], None]
    ) -> None:
        super().__init__(unit, task, index, rank, draws)
        self._report = report

    def drop(self) -> None:
        super().drop()
        self._report("dropped")

    def _end(self) -> None:
        was_known = self.unit.health == KNOWN_FAILURE
        super()._end()
        self._report("found" if self.unit.health == KNOWN_FAILURE and not was_known else "done")
