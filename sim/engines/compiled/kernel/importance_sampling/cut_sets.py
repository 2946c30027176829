"""How near each unit's failure would bring the system to an outage, from the minimal cut sets.

A unit's importance is Σ Π q over the cut sets that hold it and every required unit. The product is over their other
units, and q is the chance that such a unit is down before the window closes.
"""

from sim.engines.compiled.kernel.forcing_state import UNFORCED, CutSets, UnitCauses
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.states import RUNNING, SOUND


def find_importance(state: SimulationState, time: float, required: int) -> bool:
    """Fill in `importance` for a window with this much time left. False if no cut set has all the required units.

    They are those that are out through a forced failure of their own, whose origin is among `required`.
    """
    sets = state.forcing.cut_sets
    for unit in range(len(sets.importance)):
        sets.importance[unit] = 0.0 if len(sets.levels) > 0 else 1.0
    if len(sets.levels) == 0:
        return True
    for level in range(len(sets.order)):
        causes = state.forcing.units[sets.order[level]]
        is_out = causes.unit.duty != RUNNING and (causes.unit.health != SOUND or causes.duty_origins != 0)
        is_required = is_out and causes.own_origin & required != 0
        sets.chances[level] = _chance_down(state, causes, time)
        sets.required_above[level + 1] = sets.required_above[level] + is_required
    _sum_upwards(sets)
    if sets.required_above[sets.levels[sets.root]] > 0 or sets.sums[sets.root] == 0.0:
        return False
    _spread_downwards(sets)
    return True


def _chance_down(state: SimulationState, causes: UnitCauses, time: float) -> float:
    """A unit that failed by itself counts as up, since an outage with it belongs to another sequence."""
    unit, member, sets = causes.unit, causes.unit.standby, state.forcing.cut_sets
    if not unit.in_service and (unit.health == SOUND or causes.origins & UNFORCED == 0):
        return 1.0
    if member is not None and unit.duty != RUNNING:
        is_block_short = state.forcing.standby_origins[member.block.number] > UNFORCED
        if is_block_short or len(unit.node.other_parents) > 0:
            return 1.0
    rate, down_time = sets.failure_rates[unit.number], sets.down_times[unit.number]
    return min(rate * overlap(down_time, time) + sets.other_chances[unit.number] + 1e-30, 1.0)


def overlap(down_time: float, time: float) -> float:
    """About the shorter of the two."""
    return down_time * time / (down_time + time) if down_time > 0.0 else 0.0


def _sum_upwards(sets: CutSets) -> None:
    sets.sums[0], sets.sums[1] = 0.0, 1.0
    for node in range(2, len(sets.levels)):
        level, with_unit, without = sets.levels[node], sets.with_unit[node], sets.without_unit[node]
        total = sets.chances[level] * sets.sums[with_unit] * _skips_none(sets, level + 1, with_unit)
        sets.sums[node], sets.reach[node] = total + sets.sums[without] * _skips_none(sets, level, without), 0.0


def _spread_downwards(sets: CutSets) -> None:
    sets.reach[sets.root] = 1.0
    for node in range(sets.root, 1, -1):
        level, with_unit, without = sets.levels[node], sets.with_unit[node], sets.without_unit[node]
        onward = sets.reach[node] * _skips_none(sets, level + 1, with_unit)
        if sets.required_above[level + 1] == sets.required_above[level]:
            sets.importance[sets.order[level]] += onward * sets.sums[with_unit]
        sets.reach[with_unit] += onward * sets.chances[level]
        sets.reach[without] += sets.reach[node] * _skips_none(sets, level, without)


def _skips_none(sets: CutSets, level: int, node: int) -> bool:
    """Whether no required unit stands from this level down to the node's."""
    return sets.required_above[sets.levels[node]] == sets.required_above[level]
