"""What keeps several units down together: a stock-out, a crew that is occupied, a shock, or a task done on them all."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import attrgetter

import numpy as np
import scipy  # loads scipy.special on first use

from sim.estimates.moments import Floats
from sim.estimates.outage_model import counts
from sim.estimates.outage_model.grid import Grid, any_of, either, sum_of_longer
from sim.estimates.outage_model.units import Stop, UnitKind, UnitKinds
from sim.model.plant import PlantCrew, PlantJob, PlantShock, PlantStore, PlantTask

_BACKLOGS = (1.0, 2.0, 4.0, 8.0, 16.0)  # as multiples of the mean queue
_UNEVEN_WAITS = 1.5  # several failures are likeliest to fall within a wait that is longer than the mean

Stops = Mapping[UnitKind, list[Stop]]


@dataclass(frozen=True, eq=False)
class Dependence:
    """A state in which units are likelier to be down.

    Attributes:
        text: ends the sentence "an outage ...".
        chance: that the state lasts from t − s to t. For a `shock`, the expected shocks about a time s before t.
        added: for each kind, the further chance of being down throughout, given that.
        occupants: how many units are down because they hold the crew.
        holding: for each kind, the chance of being one of those.
        held_starts: the kinds that stay down throughout after a failed start.
        hits: for each kind, the chance that the shock has stopped one, so that another must start.
    """

    text: str
    chance: Floats
    added: Mapping[UnitKind, Floats]
    is_shock: bool = False
    occupants: int = 0
    holding: Mapping[UnitKind, Floats] = field(default_factory=dict)
    held_starts: frozenset[UnitKind] = frozenset()
    hits: Mapping[UnitKind, float] = field(default_factory=dict)

    @cached_property
    def all_holding(self) -> Floats:
        return np.asarray(sum(kind.count * each for kind, each in self.holding.items()))

    def lasting(self, given: Floats) -> Floats:
        """The chance of the state and of something that lasts from t − s to t, from the chance of that `given` it."""
        return sum_of_longer(self.chance * given) if self.is_shock else self.chance * given


def dependences(units: UnitKinds) -> dict[UnitKind, list[Dependence]]:
    """Those that bear on each kind of unit. This also adds to `units` the failures that come while tasks wait."""
    plant, waits, others = units.plant, list[Dependence](), list[Dependence]()
    by_store, by_crew = _users(units, attrgetter("store")), _users(units, attrgetter("crew"))
    for number, stops in by_store.items():
        waits.append(_stock_out(units.grid, plant.stores[number], stops))
        _hold_up_tasks(units, waits[-1], stops)
    for number, stops in by_crew.items():
        if sum(kind.count for kind in stops) > plant.crews[number].size:
            waits.append(_occupied_crew(units, plant.crews[number], stops))
            others += _backlogs(units, number, waits[-1], stops)
            _hold_up_tasks(units, waits[-1], stops)
    for shock, shocks in zip(plant.shocks, units.shock_counts, strict=True):
        others += _shock(units, shock, shocks, by_crew, waits)
    for task in plant.tasks:
        is_at_once = task.job.crew is None or plant.crews[task.job.crew].size >= len(task.units)
        if len(task.units) > 1 and not task.at_age and is_at_once and task.job.time.upper_bound > 0:
            others.append(_joint_task(units, task))
    found: dict[UnitKind, list[Dependence]] = {kind: [] for kind in units.kinds}
    for state in waits + others:
        for kind in state.added:
            found[kind].append(state)
    return found


def with_waits(kind: UnitKind, dependences: Mapping[UnitKind, Sequence[Dependence]]) -> Floats:
    """The chance that one such unit is down from t − s to t, for any reason."""
    return np.minimum(sum((state.lasting(state.added[kind]) for state in dependences[kind]), kind.down), 1.0)


def _users(units: UnitKinds, resource: Callable[[PlantJob], int | None]) -> dict[int, Stops]:
    """The stops that need each crew, or each store. A hidden failure also waits for the task that would find it."""
    found: dict[int, dict[UnitKind, list[Stop]]] = {}
    for kind in units.kinds:
        hidden = [replace(stop, job=None) for stop in kind.stops if stop.mode and stop.mode.hidden]
        for stop in kind.stops:
            if stop.job and (number := resource(stop.job)) is not None:
                own = found.setdefault(number, {}).setdefault(kind, [])
                own.append(stop)
                own += [each for each in hidden if stop.task and all(each.mode is not other.mode for other in own)]
    return dict(found)


def _hold_up_tasks(units: UnitKinds, state: Dependence, stops: Stops) -> None:
    """A unit goes on ageing while its task waits for the crew or the store."""
    if tasks := [(kind, stop.task) for kind in stops for stop in stops[kind] if stop.task]:
        waits = -np.diff(units.grid.excess(state.chance)) / units.grid.widths
        for kind, task in tasks:
            units.hold_up(kind, task, waits)


def _stock_out(grid: Grid, store: PlantStore, stops: Stops) -> Dependence:
    """The store is empty throughout if S orders are outstanding throughout. Their number is about Poisson."""
    level = store.stock if store.reorder_at is None else min(store.stock, max(store.reorder_at + 1, 0))
    awaited = _awaited(grid, store)
    requests = (kind.count * stop.counts for kind in stops for stop in stops[kind] if stop.job)
    demand = sum(requests, np.zeros(len(grid.knots)))
    chance = _at_least(store.stock, grid.ongoing(demand, np.ones(len(grid.widths))))
    if store.reorder_at is not None and store.order > 1:
        # One order brings many, so the demands must all come within its lead time, and likeliest within a long one.
        mean = grid.mean_length(awaited) or 1.0
        spread = 2 * grid.mean_length(awaited * grid.points.mean(axis=1)) / mean**2 - 1
        longer = (1 + 0.4 * level * math.sqrt(min(max(spread, 0.0), 4.0))) / np.maximum(awaited, 1e-12)
        chance = np.minimum(chance, awaited * _at_least(level, grid.ongoing(demand, awaited) * longer))
    else:
        longer = np.ones(len(grid.widths))
        chance = np.minimum(chance, _at_least(level, grid.ongoing(demand, awaited)))
    share = _UNEVEN_WAITS * longer / (level + 1)
    added = {kind: any_of(share * grid.ongoing(_failures(grid, each), awaited)) for kind, each in stops.items()}
    return Dependence(f"while the store {store.name!r} is empty", chance, added, held_starts=_held_starts(stops))


def _occupied_crew(units: UnitKinds, crew: PlantCrew, stops: Stops) -> Dependence:
    """A crew of c is occupied throughout if c jobs last throughout. The units that fail meanwhile wait."""
    grid = units.grid
    jobs = {kind: [grid.ongoing(s.counts, units.work(s.job)) for s in each if s.job] for kind, each in stops.items()}
    holding = {kind: any_of(sum(each[1:], each[0])) for kind, each in jobs.items()}
    chance = _at_least(crew.size, np.asarray(sum(kind.count * each for kind, each in holding.items())))
    wait = _UNEVEN_WAITS * sum_of_longer(chance * grid.widths) / np.maximum(chance, 1e-300)
    added = {kind: any_of(wait * (_failures(grid, each)[-1] / grid.horizon)) for kind, each in stops.items()}
    text = f"while the crew {crew.name!r} is held up by a long job"
    return Dependence(text, chance, added, occupants=crew.size, holding=holding, held_starts=_held_starts(stops))


def _backlogs(units: UnitKinds, number: int, occupied: Dependence, stops: Stops) -> Iterator[Dependence]:
    """Long queues for a crew. A queue is about geometric, and so a Poisson count whose mean is exponential.

    While all c are busy at load ρ, its mean is Pollaczek and Khinchine's: ρ/(1 − ρ) × E[job²] / (2·E[job]²).
    """
    grid, crew, load = units.grid, units.plant.crews[number], units.crew_loads[number]
    jobs = sum(
        kind.count * stop.counts[-1] * units.work(stop.job) for kind in stops for stop in stops[kind] if stop.job
    )
    if sum(kind.count for kind in stops if not kind.is_single_point) < crew.size + 3 or not np.any(jobs):
        return
    count, work = float(np.max(jobs)), grid.mean_length(np.asarray(jobs))
    remaining = grid.mean_length(jobs * grid.points.mean(axis=1)) / work  # of a job that is met in progress
    queue = load / (1.0 - load) * remaining * count / work
    busy = np.minimum(occupied.chance[:, :1] / (1.0 - load), 1.0) * np.exp(-crew.size * grid.lengths[:-1] / remaining)
    shares = {kind: _failures(grid, each)[-1] / count for kind, each in stops.items()}
    holding = {kind: np.broadcast_to(each[:, :1], each.shape) for kind, each in occupied.holding.items()}
    for level in _BACKLOGS:
        added = {kind: any_of(np.full(len(grid.widths), level * queue * share)) for kind, share in shares.items()}
        chance, text = busy * (math.log(2) * level * math.exp(-level)), f"while jobs queue for the crew {crew.name!r}"
        yield replace(occupied, text=text, chance=chance, added=added, holding=holding)


def _shock(
    units: UnitKinds, shock: PlantShock, shocks: Floats, crews: Mapping[int, Stops], waits: list[Dependence]
) -> Iterator[Dependence]:
    """The units that it hits are repaired each by itself, or else wait together for a crew or for spares."""
    plant, grid, text = units.plant, units.grid, f"after a shock of {shock.name!r}"
    targets = Counter((units.of_unit[unit], mode) for unit, mode in shock.targets)
    modes = {kind: kind.component.modes[number] for kind, number in targets}
    jobs = [(kind, job, count) for (kind, _), count in targets.items() if (job := modes[kind].repair)]
    added = {
        kind: shock.hits * reduce(either, (w.chance for w in waits if kind in w.added), units.failure(kind, mode))
        for kind, mode in modes.items()
    }
    alone = Dependence(text, grid.events_ago(shocks), added, is_shock=True, hits=dict.fromkeys(modes, shock.hits))
    yield alone

    def waiting(what: str, lasting: Floats, others: Mapping[UnitKind, Floats], kinds: list[UnitKind]) -> Dependence:
        held = {**others, **added, **dict.fromkeys(kinds, np.full(len(grid.widths), shock.hits))}
        return replace(alone, text=f"{text}, waiting for {what}", chance=alone.chance * lasting, added=held)

    for number in {job.crew for _, job, _ in jobs if job.crew is not None}:
        crew, own = plant.crews[number], [each for each in jobs if each[1].crew == number]
        if sum(kind.count for kind in crews[number]) > crew.size:
            turns = max(shock.hits * sum(count for _, _, count in own) / crew.size / 2, 1.0)
            ongoing = sum(shock.hits * count * units.work(job, turns) for _, job, count in own)
            rates = {kind: _failures(grid, stops)[-1] / grid.horizon for kind, stops in crews[number].items()}
            later = {kind: any_of(rate * grid.lengths[1:]) for kind, rate in rates.items()}
            lasting = np.minimum(ongoing / crew.size, 1.0) ** crew.size
            yield waiting(f"the crew {crew.name!r}", lasting, later, [kind for kind, _, _ in own])
    for number in {job.store for _, job, _ in jobs if job.store is not None}:
        store, own = plant.stores[number], [each for each in jobs if each[1].store == number]
        if sum(count for _, _, count in own) > store.stock:
            yield waiting(f"the store {store.name!r}", _awaited(grid, store), {}, [kind for kind, _, _ in own])


def _awaited(grid: Grid, store: PlantStore) -> Floats:
    """The chance that a spare which was not in stock takes longer than each length."""
    return np.ones(len(grid.widths)) if store.reorder_at is None else grid.lasting(store.lead_time)


def _joint_task(units: UnitKinds, task: PlantTask) -> Dependence:
    kinds = dict.fromkeys(units.of_unit[unit] for unit in task.units)
    done = [counts.task_counts(units.grid, task, kind.component, units.system_failures) for kind in kinds]
    added = {kind: units.overrun(task) for kind in kinds if not kind.is_single_point}
    return Dependence(
        f"during the task {task.name!r}", units.grid.events_ago(np.max(done, axis=0)), added, is_shock=True
    )


def _failures(grid: Grid, stops: list[Stop]) -> Floats:
    """A unit runs on while its task waits, so only failures are held up."""
    return sum((stop.counts for stop in stops if stop.mode), np.zeros(len(grid.knots)))


def _held_starts(stops: Stops) -> frozenset[UnitKind]:
    return frozenset(kind for kind, each in stops.items() if each[0] is kind.stops[0])


def _at_least(count: int, mean: Floats) -> Floats:
    """The chance that a Poisson count is at least this."""
    return np.asarray(scipy.special.gammainc(count, mean)) if count > 0 else np.ones_like(mean)
