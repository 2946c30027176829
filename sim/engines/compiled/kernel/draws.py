"""The random numbers of one history, each from its own stream."""

from sim.engines.compiled.kernel.entities import Stream
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.distributions import EXPONENTIAL, FIXED, UNIFORM, NumericDistribution, quantile
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP, mix, to_uniform


@inlined
def draw_uniform(state: SimulationState, stream: Stream) -> float:
    stream.counter = (stream.counter + STEP) & MASK
    return uniform_at(state, stream.counter)


@inlined
def uniform_at(state: SimulationState, counter: int) -> float:
    return to_uniform(mix((counter + state.history_key) & MASK))


@inlined
def draw_duration(state: SimulationState, distribution: NumericDistribution, stream: Stream) -> float:
    return (
        distribution.a if distribution.kind == FIXED else duration_at(state, distribution, draw_uniform(state, stream))
    )


@inlined
def duration_at(state: SimulationState, distribution: NumericDistribution, uniform: float) -> float:
    """The quantile. Two common kinds do without tables of their own, which leaves more room in the cache."""
    if distribution.kind == UNIFORM:
        return distribution.a + uniform * (distribution.b - distribution.a)
    if distribution.kind == EXPONENTIAL:
        return distribution.b * quantile(state.plant.unit_exponential, uniform)
    return quantile(distribution, uniform)


@inlined
def draw_exponential(state: SimulationState, stream: Stream) -> float:
    """−log U, for the stream's next uniform U."""
    return quantile(state.plant.unit_exponential, 1.0 - draw_uniform(state, stream))


@inlined
def happens(state: SimulationState, chance: float, stream: Stream) -> bool:
    return chance >= 1.0 or draw_uniform(state, stream) < chance
