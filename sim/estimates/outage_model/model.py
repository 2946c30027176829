"""For each total of a history, the rare events that can add much to it."""

import weakref
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from sim.engines.histories import UnitRisk
from sim.estimates.outage_model.dependence import dependences, with_waits
from sim.estimates.outage_model.grid import Grid
from sim.estimates.outage_model.leaves import Leaves, unit_kinds_in, without_standbys
from sim.estimates.outage_model.outages import Outages
from sim.estimates.outage_model.shortfalls import shortfall_diagram
from sim.estimates.outage_model.units import Stop, UnitKind, UnitKinds
from sim.estimates.unseen import RareEvent, Tail
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant, PlantBlock

SUPPORTED = CORE_FEATURES  # add a feature once the model allows for the outages that it can bring

_LOSSES = 2.0 ** np.arange(-7, 1)  # shares of the peak demand

_models: dict[tuple[int, bool], "OutageModel"] = {}


def outage_model(plant: Plant, *, unforced: bool = False) -> "OutageModel":
    """The plant's model, which is kept for as long as the plant is."""
    if (key := (id(plant), unforced)) not in _models:
        _models[key] = OutageModel(weakref.proxy(plant), unforced=unforced)
        weakref.finalize(plant, _models.pop, key, None)
    return _models[key]


def tail_of(plant: Plant, total: str, *, weighted: bool) -> Tail:
    """The rare events that histories may miss. Weighted ones miss only the outages that cannot be forced."""
    if total == "cost":
        return Tail([*outage_model(plant, unforced=weighted).outage_costs, *outage_model(plant).job_costs])
    return outage_model(plant, unforced=weighted and total == "downtime").tail(total)


class OutageModel:
    """A plant's outages. With `unforced`, only those that need no event which a rare-event run can force.

    With a feature that it does not know, it assumes that any outage may last to the horizon.
    """

    def __init__(self, plant: Plant, *, unforced: bool) -> None:
        self._plant, self._grid = plant, Grid(plant.horizon, plant.warm_up)
        self._blocks = without_standbys(dict(enumerate(plant.blocks, len(plant.units))))
        self._unknown = [
            RareEvent.of_size(object(), plant.horizon - plant.warm_up, 1.0, f"a long outage through {feature}")
            for feature in plant.unsupported(SUPPORTED)[:1]
        ]
        self._tails: dict[str, Tail] = {}
        self._prepare(0.0, unforced)
        if any(task.on_system_failure for task in plant.tasks):
            self._prepare(_count(self._outages(self._blocks, plant.system)), unforced)

    def _prepare(self, system_failures: float, unforced: bool) -> None:
        self._units = UnitKinds(self._plant, self._grid, system_failures, unforced=unforced)
        self._leaves, self._dependences = Leaves(self._units), dependences(self._units)

    def tail(self, total: str) -> Tail:
        """That of one of the system's totals. It is empty for a count, to which no event adds much."""
        if total not in self._tails:
            events: list[RareEvent] = []
            if total == "downtime":
                events = self._outages(self._blocks, self._plant.system)
            elif total in ("unserved", "shortfall_time") and self._plant.demand:
                events = list(self._shortfalls(max(self._plant.demand.levels), by_size=total == "unserved"))
            self._tails[total] = Tail(events)
        return self._tails[total]

    def node_tail(self, node: int) -> Tail:
        """That of a block's downtime."""
        return self.tail("downtime") if node == self._plant.system else Tail(self._outages(self._blocks, node))

    def unit_tails(self) -> Iterator[tuple[list[int], Tail]]:
        """Each group of like units, with the tail of one's own downtime."""
        down = np.array([with_waits(kind, self._dependences) for kind in self._groups])
        for (kind, units), excess in zip(self._groups.items(), self._grid.excess(down), strict=True):
            event = RareEvent(kind, self._grid.lengths, excess, lambda _: "a long repair")
            yield units, Tail(self._unknown or [event])

    @cached_property
    def _groups(self) -> dict[UnitKind, list[int]]:
        groups: defaultdict[UnitKind, list[int]] = defaultdict(list)
        for unit, kind in enumerate(self._units.of_unit):
            groups[kind].append(unit)
        return groups

    def unsampled(self, is_sampled: Callable[[list[int]], bool]) -> dict[str, float]:
        """By total, what the parts in series bring that can be forced to fail, but whose units are not `is_sampled`."""
        by_part: defaultdict[frozenset[Hashable], list[RareEvent]] = defaultdict(list)
        for event in self.tail("downtime").events:
            by_part[event.leaves].append(event)
        events = []
        for leaves, own in by_part.items():
            kinds = {kind for leaf in leaves for kind in unit_kinds_in(leaf)}
            can_force = any(stop.can_be_forced and stop.counts[-1] > 0 for kind in kinds for stop in kind.stops)
            if can_force and not is_sampled(sorted(unit for kind in kinds for unit in self._groups[kind])):
                events += own
        downtime, count = Tail(events).mean, _count(events)
        cost = self._plant.downtime_cost * downtime + self._plant.failure_cost * count
        return {"downtime": downtime, "cost": cost} | dict.fromkeys(("failures", "any_failure", "outages"), count)

    def risks(self) -> tuple[UnitRisk, ...]:
        by_kind = {kind: self._units.risk(kind) for kind in self._units.kinds}
        return tuple(by_kind[kind] for kind in self._units.of_unit)

    @cached_property
    def outage_costs(self) -> list[RareEvent]:
        plant, outages = self._plant, self.tail("downtime").events
        found = [each.scaled(plant.downtime_cost) for each in outages if plant.downtime_cost]
        if plant.failure_cost:
            found.append(RareEvent.of_size("failure", plant.failure_cost, _count(outages), "a system failure"))
        stops = sum(kind.count * float(stop.counts[-1]) for kind, stop in self._uncertain_stops() if stop.task)
        if plant.planned_stop_cost and stops:
            found.append(RareEvent.of_size("planned stop", plant.planned_stop_cost, stops, "a planned stop"))
        return found

    @cached_property
    def job_costs(self) -> list[RareEvent]:
        """Repairs, tasks that are not done in every history, and the orders for spares that they set off."""
        plant, found = self._plant, []
        requests: defaultdict[int | None, float] = defaultdict(float)
        for kind, stop in self._uncertain_stops():
            if stop.job:
                count = kind.count * float(stop.counts[-1])
                text = f"the task {stop.task.name!r}" if stop.task else f"a repair of {kind.component.name}"
                found.append(RareEvent.of_size(text, stop.job.cost, count, text))
                requests[stop.job.store] += count
        for number, store in enumerate(plant.stores):
            if store.reorder_at is not None:
                text = f"an order for the store {store.name!r}"
                found.append(RareEvent.of_size(text, store.price * store.order, requests[number], text))
        return [each for each in found if each.excess[0] > 0]

    def _uncertain_stops(self) -> Iterator[tuple[UnitKind, Stop]]:
        return ((kind, stop) for kind in self._units.kinds for stop in kind.stops if not stop.is_certain)

    def _outages(
        self, blocks: Mapping[int, PlantBlock], top: int, weakened: frozenset[int] = frozenset()
    ) -> list[RareEvent]:
        return self._unknown or list(
            Outages(self._units, self._leaves, blocks, top, weakened).events(self._dependences)
        )

    def _shortfalls(self, peak: float, *, by_size: bool) -> Iterator[RareEvent]:
        """A loss of output counts as the next of `_LOSSES` above it."""
        least = [0.0, *(peak * _LOSSES[:-1])] if by_size else [0.0]
        diagrams = [shortfall_diagram(self._plant, peak, float(loss)) for loss in least]
        for level, (blocks, weakened) in enumerate(diagrams):
            if level + 1 == len(diagrams) or diagrams[level + 1] != diagrams[level]:
                events = self._outages(without_standbys(blocks), self._plant.system, weakened)
                yield from (each.scaled(peak * _LOSSES[level] if by_size else 1.0) for each in events)


def _count(outages: Sequence[RareEvent]) -> float:
    return sum(float((each.excess[0] - each.excess[1]) / each.sizes[1]) for each in outages)
