"""What each history says about each unit, as shares of the history's time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.importance.states import OUT, RUNNING, TICKS, periods
from analysis.importance.structure import StructureEvaluator
from sim.engines.histories import Histories
from sim.estimates.moments import Floats, Positions
from sim.model.plant import Plant
from sim.running.measurement import Arrays
from sim.structure.function import StructureFunction


@dataclass(frozen=True)
class Tally:
    """The downtime of some histories, and each unit's part in it. The last axis of every array is joined."""

    down: Floats  # (histories,)
    saved: Floats  # (units, histories): down, but up had the unit been in service
    lost: Floats  # (units, histories): up, but down had the unit been out
    in_cut_set: Floats  # (units, histories): out, in a minimal cut set that is down; −1 if that cannot be told
    outage_history: Positions  # for each period that is down
    outage_time: Floats
    outage_units: NDArray[np.uint8]  # (bytes, periods): a bit for each unit behind it

    @classmethod
    def digest(cls, plant: Plant, histories: Histories, position: int) -> Arrays:
        """The fields of a tally of consecutive histories, read from their event log."""
        assert histories.log is not None
        count, units = len(histories.rows), len(plant.units)
        saved, lost, in_cut_set = np.zeros((3, units, count))
        function = StructureFunction.of(plant)
        outages = []
        for part in periods(plant, histories.log, position, count):
            diagram = StructureEvaluator(plant, part.states)
            down = np.flatnonzero(diagram.down)
            history, time = part.history[down], part.ticks[down] / TICKS
            outages.append((history + position, time, np.packbits(diagram.behind_outage(), axis=0)))
            states = part.states[:, down]
            if (members := function.in_cut_sets(dict(enumerate(states != RUNNING)))) is None:
                in_cut_set[:] = -1
            for unit, flags in (members or {}).items():
                in_cut_set[unit] += np.bincount(history, time * (flags & (states[unit] == OUT)), count)
            starts = np.flatnonzero(np.diff(part.history, prepend=-1))
            present, up_time = part.history[starts], np.where(diagram.down, 0.0, part.ticks / TICKS)
            for unit in range(units):
                up = diagram.up_with_reversed(unit)
                saved[unit] += np.bincount(history, time * up[down], count)
                lost[unit, present] += np.add.reduceat(up_time * ~up, starts)
        history, time, behind = (np.concatenate(each, axis=-1) for each in zip(*outages, strict=True))
        downtime = np.bincount(history - position, time, count).astype(np.float64)
        return vars(cls(downtime, saved, lost, in_cut_set, history, time, behind))

    def worst_sets(self, most: int) -> list[tuple[Positions, Floats]]:
        """The sets of units with the most downtime, each with its downtime in every history."""
        rows = np.ascontiguousarray(self.outage_units.T)
        keys = rows.view(f"V{rows.shape[1]}").ravel()
        _, examples, which = np.unique(keys, return_index=True, return_inverse=True)
        found = []
        for index in np.argsort(-np.bincount(which, self.outage_time), kind="stable")[:most]:
            own = which == index
            times = np.bincount(self.outage_history[own], self.outage_time[own], len(self.down))
            found.append((np.flatnonzero(np.unpackbits(rows[examples[index]])), times.astype(np.float64)))
        return found
