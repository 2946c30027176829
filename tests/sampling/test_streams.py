import numpy as np
from scipy import stats

from sim.sampling.streams import MASK, Stream, history_key, mix, stream_key, to_uniform


def first_draws(seed, name, histories=20_000):
    key = stream_key(name, "life", "failure")
    return np.array([Stream(history_key(seed, history), key).uniform() for history in range(histories)])


def test_mix_is_splitmix64():
    # The generator's published first output for the seed 0.
    assert mix(0x9E3779B97F4A7C15) == 0xE220A8397B1DCDAF


def test_uniforms_stay_strictly_inside_the_unit_interval():
    assert 0 < to_uniform(0) < to_uniform(MASK) < 1


def test_neighbouring_seeds_share_no_history():
    keys = [history_key(seed, history) for seed in range(20) for history in range(2000)]
    assert len(set(keys)) == len(keys)


def test_streams_are_uniform_and_uncorrelated():
    draws = first_draws(1, "pump.1")
    stream = Stream(history_key(1, 0), stream_key("pump.1", "repair"))
    along = np.array([stream.uniform() for _ in draws])
    assert stats.kstest(draws, "uniform").pvalue > 1e-4
    assert stats.kstest(along, "uniform").pvalue > 1e-4
    others = [first_draws(2, "pump.1"), first_draws(1, "pump.2"), np.roll(draws, 1)]
    for one, other in [(draws, other) for other in others] + [(along, np.roll(along, 1))]:
        assert abs(np.corrcoef(one, other)[0, 1]) < 4.5 / np.sqrt(len(draws))
