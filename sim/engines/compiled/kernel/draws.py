"""The random numbers of one history, each from its own stream."""

from __future__ import annotations

from sim.engines.compiled.kernel.entities import Stream
from sim.engines.compiled.kernel.state import World
from sim.sampling.distributions import FIXED, NumericDistribution, quantile
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP, mix, to_uniform


@inlined
def draw_uniform(world: World, stream: Stream) -> float:
    stream.counter = (stream.counter + STEP) & MASK
    return uniform_at(world, stream.counter)


@inlined
def uniform_at(world: World, counter: int) -> float:
    return to_uniform(mix((counter + world.history_key) & MASK))


@inlined
def draw_duration(world: World, law: NumericDistribution, stream: Stream) -> float:
    return law.a if law.kind == FIXED else quantile(law, draw_uniform(world, stream))


def happens(world: World, chance: float, stream: Stream) -> bool:
    return chance >= 1.0 or draw_uniform(world, stream) < chance
