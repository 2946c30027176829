"""Cases in flight together give what each gives alone."""

import math

import numpy as np
import pytest

import sim
from sim.estimates.pairing import difference
from sim.model.errors import SimulationError
from sim.running.measurement import Case, Measurement
from sim.running.simulator import Keep
from tests.running.sampling import MEANS, sample_of, simulator_on

ENGINES = ["simpy", "compiled"]


def scenario(life, repair=1):
    pump = {"life": {"exponential": {"mean": life}}, "repair": {"time": repair, "cost": 3}}
    return sim.load({"format": 1, "horizon": 100, "components": {"pump": pump}, "system": "pump"})


def plant(life, repair=1):
    return scenario(life, repair).plant


@pytest.mark.parametrize(("engine", "workers", "count"), [("compiled", 3, 2001), ("compiled", 3, 3), ("simpy", 1, 7)])
@pytest.mark.parametrize("estimates", [False, True])
def test_each_case_gets_its_own_histories_and_a_failure_spoils_no_other(engine, workers, count, estimates):
    cases, keep = [Case(plant(20 + at), at) for at in range(44)], Keep(MEANS, "h", values=True, estimates=estimates)
    with simulator_on(engine, workers=workers) as simulator:
        answers = list(simulator.samples([*cases[:5], Case(plant(1e-9, 1e-9), 1), *cases[5:]], count, keep))
        assert isinstance(answers.pop(5), SimulationError)
        assert simulator.histories == 44 * count
        for case, answer in zip(cases, answers, strict=True):
            (alone,) = simulator.samples([case], count, keep)
            np.testing.assert_equal(answer.values, alone.values)
            assert answer.count == count and answer.estimates == alone.estimates and bool(answer.estimates) == estimates


@pytest.mark.parametrize(("engine", "most"), [("compiled", 20_001), ("simpy", 301)])
def test_measurements_of_any_sizes_go_together_and_can_be_extended(engine, most):
    sizes = [1, 7, most, *[3] * 40, 100]
    together, alone = ([Measurement(Case(plant(20 + at), at)) for at in range(len(sizes))] for _ in range(2))
    with simulator_on(engine, workers=1) as simulator:
        list(simulator.extend([(each, size // 3) for each, size in zip(together, sizes, strict=True)]))
        list(simulator.extend(list(zip(together, sizes, strict=True))))
        for goal in zip(alone, sizes, strict=True):
            list(simulator.extend([goal]))
    assert [each.count for each in together] == sizes
    for ours, theirs in zip(together, alone, strict=True):
        np.testing.assert_equal(vars(ours.estimator(0.95).moments), vars(theirs.estimator(0.95).moments))


def test_an_interrupt_ends_the_work_and_leaves_the_workers_usable():
    def interrupt(_):
        if not simulator.stopped_by:
            raise KeyboardInterrupt

    long, keep = [Case(plant(1e-5 * at, 1e-5), 1) for at in (2, 3, 4)], Keep(MEANS, "h")
    with simulator_on("compiled", workers=2, progress=interrupt) as simulator:
        with simulator.stoppable():
            list(simulator.samples(long, 10**6, keep))
        assert simulator.stopped_by == "interrupt"
        (answer,) = simulator.samples([Case(plant(20), 1)], 5, keep)
    assert answer.count == 5


@pytest.mark.parametrize("engine", ENGINES)
def test_a_case_gives_any_range_of_the_histories_that_simulate_has(engine):
    cases = Case(plant(50, 5), 5), Case(plant(50, 6), 5), Case(plant(50, 5), 5, first=7)
    whole, slower, middle = (sample_of(case, 100, engine, workers=1) for case in cases)
    metrics = sim.simulate(scenario(50, 5), replications=100, seed=5, engine=engine, workers=1).metrics
    for name in MEANS:
        assert whole.values[name].mean() == pytest.approx(metrics[name].mean), name
        assert whole.values[name].std(ddof=1) / 10 == pytest.approx(metrics[name].std_error), name
        assert np.array_equal(whole.values[name][7:], middle.values[name][:93])
    assert middle.estimates["downtime"].mean == pytest.approx(middle.values["downtime"].mean())
    assert np.corrcoef(whole.values["downtime"], slower.values["downtime"])[0, 1] > 0.9


@pytest.mark.parametrize("count", [20, 400])
def test_the_difference_of_two_ratios_covers_the_truth(count):
    """An exponential unit's uptime over its failures is its mean life, over any horizon."""
    plants, keep, covered = (plant(200), plant(260)), Keep(["mtbf"], "h", values=True, estimates=True), 0
    with simulator_on("compiled", workers=1) as simulator:
        for seed in range(200):
            short, long = simulator.samples([Case(each, seed) for each in plants], count, keep)
            found = difference(long, short, "mtbf", 0.95)
            covered += found.low <= 60 <= found.high
    assert covered >= 200 * 0.95 - 3 * math.sqrt(200 * 0.95 * 0.05)
    assert count == 20 or 0 < found.low < found.high < 120
