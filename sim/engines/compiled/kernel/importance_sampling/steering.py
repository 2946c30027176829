"""Which causes to force next, and how many branches that is worth.

A cause is *critical* if its unit is in a minimal cut set with the units that were forced to fail. Its `criticality` is
about the downtime that each occurrence would lead to. A cause is *affected* if the forced events have changed what its
failure would do: by a spare that they took, a crew that they occupy, or a change of duty or condition.

Whatever is chosen here, the weights keep the estimate unbiased. It changes only the variance.
"""

from sim.engines.compiled.kernel.entities import Unit, WorkOrder
from sim.engines.compiled.kernel.forcing import condition_origins, origin_bit
from sim.engines.compiled.kernel.forcing_state import UNFORCED, FailureCause, UnitCauses
from sim.engines.compiled.kernel.importance_sampling.attribution import all_origins
from sim.engines.compiled.kernel.importance_sampling.cut_sets import find_importance, overlap
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.states import SOUND

# The parts of the mixture. The even ones keep the weights bounded where the criticality is wrong.
_BY_CRITICALITY, _EVENLY_TO_CRITICAL, _TO_AFFECTED, _TO_HOLDERS, _TO_ANY = 0.4, 0.3, 0.4, 0.1, 0.01
# The chance that a window has any branches, where no more failures are needed or the forced ones are in no cut set.
_IF_SCORED, _IF_INDIRECT, _IF_NO_USE = 0.25, 0.6, 0.03


def assess_causes(state: SimulationState, window_end: float) -> bool:
    """Set each cause's `criticality` and `is_affected`. False if no cut set has all the forced units."""
    forcing, length, time_left = state.forcing, state.batch.sequence.length, _time_left(state, window_end)
    is_direct = find_importance(state, time_left / 2.0, all_origins(state))
    if not is_direct:
        find_importance(state, time_left / 2.0, origin_bit(length - 1))
    for cause in forcing.causes:
        unit, shock, importance = cause.unit, cause.shock, 0.0
        if unit is not None:
            importance = forcing.cut_sets.importance[unit.number]
            cause.is_affected = length > 0 and _is_affected(state, forcing.units[unit.number], cause)
        elif shock is not None:
            cause.is_affected = False
            for target in shock.targets:
                importance += shock.hits * forcing.cut_sets.importance[target.unit.number]
                has_changed = forcing.units[target.unit.number].duty_origins > UNFORCED
                cause.is_affected |= has_changed or (length > 0 and _would_wait(state, target.mode.repair))
        cause.criticality = importance * (overlap(cause.down_time, time_left / 2.0) + 1e-12 * state.plant.horizon)
    if length > 0:
        _mark_held_tasks(state)
    return is_direct


def _mark_held_tasks(state: SimulationState) -> None:
    """A unit is affected too if its task would have to wait."""
    for order in state.plant.task_orders:
        if _would_wait(state, order):
            for cause in state.forcing.units[order.unit.number].modes:
                if cause is not None:
                    cause.is_affected = True


def _time_left(state: SimulationState, end: float) -> float:
    """The time until the window closes, or until a forced failure is repaired."""
    causes = state.forcing.first_listed
    while causes is not None:
        if causes.unit.health != SOUND and causes.own_origin > UNFORCED:
            end = min(end, causes.unit.work_ends)
        causes = causes.next_listed
    return max(end - state.now, 0.0)


def _is_affected(state: SimulationState, causes: UnitCauses, cause: FailureCause) -> bool:
    mode = cause.mode
    if causes.duty_origins > UNFORCED or condition_origins(causes) > UNFORCED:
        return True
    return _would_wait(state, (causes.unit.modes[0] if mode is None else mode).repair)


def _would_wait(state: SimulationState, repair: WorkOrder | None) -> bool:
    """Whether forced failures have taken from this job's store, or are being repaired by its crews."""
    if repair is None:
        return False
    for request in repair.spare_requests:
        if request.store is not None and state.forcing.store_origins[request.store.number] > UNFORCED:
            return True
    causes = state.forcing.first_listed if repair.job.pool is not None else None
    while causes is not None:
        if causes.is_traced and causes.origins > UNFORCED and _occupies_crews(causes.unit, repair):
            return True
        causes = causes.next_listed
    return False


def _occupies_crews(unit: Unit, repair: WorkOrder) -> bool:
    work = unit.first_waiting if unit.in_progress is None else unit.in_progress
    return unit.health != SOUND and work is not None and work.job.pool is repair.job.pool and work.job is not repair.job


def chance_to_branch(state: SimulationState, is_direct: bool) -> float:
    """The chance that is left to a window by Russian roulette, so that sequences which add little die out."""
    for store in state.plant.stores:
        if state.forcing.store_origins[store.number] > UNFORCED and store.awaited == 0:
            return 1.0  # a stock-out may be still to come
    has_critical = has_affected = False
    for cause in state.forcing.causes:
        has_critical, has_affected = has_critical | (cause.criticality > 0.0), has_affected | cause.is_affected
    if not (has_critical or has_affected):
        return _IF_NO_USE
    if state.batch.sequence.has_scored or not has_critical:
        return _IF_SCORED
    return 1.0 if is_direct else _IF_INDIRECT


def share_out(state: SimulationState) -> float:
    """Give the exposed causes shares that add up to 1. Returns the downtime to be expected from them all."""
    exposed = critical = affected = holders = 0
    downtime = total = 0.0
    for cause in state.forcing.causes:
        if cause.exposure > 0.0:
            exposed, critical = exposed + 1, critical + (cause.criticality > 0.0)
            affected, holders = affected + cause.is_affected, holders + _holds_resources(state, cause)
            downtime += cause.exposure * cause.criticality
    for cause in state.forcing.causes:
        cause.share = 0.0
        if cause.exposure > 0.0:
            cause.share = _TO_ANY / exposed + _TO_AFFECTED * cause.is_affected / max(affected, 1)
            cause.share += _TO_HOLDERS * _holds_resources(state, cause) / max(holders, 1)
            if cause.criticality > 0.0 and downtime > 0.0:
                cause.share += _EVENLY_TO_CRITICAL / critical
                cause.share += _BY_CRITICALITY * cause.exposure * cause.criticality / downtime
            total += cause.share
    for cause in state.forcing.causes:
        cause.share = cause.share / total if total > 0.0 else 0.0
    return downtime


def _holds_resources(state: SimulationState, cause: FailureCause) -> bool:
    """Whether its repair takes a crew or a spare, and so may hold up a later one."""
    mode = cause.mode
    repair = None if mode is None else mode.repair
    return repair is not None and (repair.job.pool is not None or len(repair.spare_requests) > 0)
