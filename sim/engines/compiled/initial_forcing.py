"""Build what the kernel needs for a rare-event run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.engines.compiled.kernel import entities
from sim.engines.compiled.kernel.forcing_state import (
    MOST_BRANCHES,
    MOST_FORCED,
    CutSets,
    FailureCause,
    ForcedSequence,
    ForcingState,
    Snapshot,
    UnitCauses,
    Window,
)
from sim.engines.compiled.kernel.state import CompiledPlant
from sim.engines.histories import CURVE_POINTS, Forcing
from sim.model.plant import Plant, PlantCondition
from sim.sampling.distributions import is_discrete
from sim.sampling.streams import stream_key

_SNAPSHOT_WORDS = 2**27  # for each thread; only those that are used take memory
_FEWEST_FORCED = 8
_RARE_STEPS = 0.1  # expected in a history


def build_forcing(plant: Plant, compiled: CompiledPlant, forcing: Forcing | None) -> ForcingState:
    streams = (entities.Stream(stream_key("", purpose)) for purpose in ("branches", "roulette"))
    state = ForcingState(next(streams), next(streams))
    if forcing is None:
        return state
    causes: list[FailureCause] = []

    def add(unit: entities.Unit | None, down_time: float, **source: Any) -> FailureCause:
        causes.append(FailureCause(len(causes), unit, down_time=down_time, **source))
        return causes[-1]

    def unit_causes(unit: entities.Unit) -> UnitCauses:
        times, steps = forcing.risks[unit.number].down_times, _rare_steps(plant, unit.number)
        modes = [None if is_discrete(mode.life) else add(unit, times[mode.number], mode=mode) for mode in unit.modes]
        start = add(unit, times[0], is_discrete=True) if unit.standby and 0 < unit.standby.start_success < 1 else None
        step = add(unit, 0.0, is_discrete=True) if steps.any() else None
        moves_tasks = forcing.risks[unit.number].moves_tasks
        return UnitCauses(unit, modes, start, step, steps, forcing.traced_units[unit.number], moves_tasks)

    def shock_cause(shock: entities.Shock) -> FailureCause:
        times = [forcing.risks[target.unit.number].down_times[target.mode.number] for target in shock.targets]
        return add(None, max(times, default=0.0), shock=shock, is_discrete=is_discrete(shock.interval))

    state.units = [unit_causes(unit) for unit in compiled.units]
    state.shocks = [shock_cause(shock) if shock.hits > 0 else None for shock in compiled.shocks]
    state.causes, state.cut_sets = causes, _cut_sets(forcing)
    state.unlike_standbys = [standby for standby in compiled.standbys if _has_unlike_units(plant, standby)]
    state.first_duties = _array([unit.duty for unit in compiled.units], np.int64)
    state.well_stocked = _array(forcing.well_stocked, np.int64)
    state.first_failures, state.downtime = forcing.first_failures, forcing.downtime
    state.store_origins, state.standby_origins = [0] * len(compiled.stores), [0] * len(compiled.standbys)
    return state


def _array(values: Sequence[float], kind: type = np.float64) -> Any:
    return np.array(values, kind)


def _rare_steps(plant: Plant, unit: int) -> Any:
    """The chances of the changes of condition that a history is not expected to have."""
    chain: PlantCondition | None = plant.units[unit].component.condition
    if chain is None:
        return np.zeros(0)
    chances = np.array(chain.transitions) * (1 - np.eye(len(chain.transitions[0])))
    return np.where(chances < _RARE_STEPS * chain.every / max(plant.horizon, chain.every), chances, 0.0).ravel()


def _has_unlike_units(plant: Plant, standby: entities.Standby) -> bool:
    """Whether its units differ in kind, in their other places in the diagram, or in the tasks and shocks they get."""
    members = {member.unit.number for member in standby.members}
    groups = [*(task.units for task in plant.tasks), *([unit for unit, _ in shock.targets] for shock in plant.shocks)]
    return (
        len({plant.units[unit].component.name for unit in members}) > 1
        or any(member.unit.node.other_parents for member in standby.members)
        or any(0 < len(members.intersection(group)) < len(members) for group in groups)
    )


def _cut_sets(forcing: Forcing) -> CutSets:
    risks, diagram = forcing.risks, forcing.cut_sets
    if diagram is None:
        return CutSets(importance=[0.0] * len(risks))
    order, levels, with_unit, without_unit = (
        _array(each, np.int64) for each in (diagram.order, diagram.levels, diagram.with_leaf, diagram.without_leaf)
    )
    return CutSets(
        order,
        levels,
        with_unit,
        without_unit,
        diagram.root,
        failure_rates=_array([risk.failure_rate for risk in risks]),
        down_times=_array([risk.mean_down_time for risk in risks]),
        other_chances=_array([risk.other_chance for risk in risks]),
        chances=[0.0] * len(order),
        required_above=[0] * (len(order) + 1),
        sums=[0.0] * len(levels),
        reach=[0.0] * len(levels),
        importance=[0.0] * len(risks),
    )


def build_sequence(state_words: int, width: int) -> ForcedSequence:
    """The working space of one thread, for a state of so many words and rows of this width."""
    empty: Any = np.empty

    def window() -> Window:
        snapshots = (Snapshot(empty(state_words, np.int64)) for _ in range(2))
        branches = (empty(MOST_BRANCHES, kind) for kind in (np.int64, np.float64, np.float64, np.uint64))
        return Window(*snapshots, *branches)  # type: ignore[arg-type]

    deepest = min(max(_SNAPSHOT_WORDS // (2 * state_words), _FEWEST_FORCED), MOST_FORCED)
    return ForcedSequence([window() for _ in range(deepest + 1)], empty(width), empty(CURVE_POINTS + 1, np.int64))
