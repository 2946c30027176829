"""A simulator outside any study."""

from contextlib import closing

from sim.metrics import METRICS
from sim.running.options import SimulationOptions
from sim.running.simulator import Keep, Simulator, Stage

MEANS = [name for name, metric in METRICS.items() if not metric.is_ratio and not metric.total.needs_demand]


def simulator_on(engine, **options):
    return closing(Simulator(SimulationOptions(engine=engine, **options), Stage(1, engine)))


def sample_of(case, count, engine, metrics=MEANS, **options):
    with simulator_on(engine, **options) as simulator:
        (sample,) = simulator.samples([case], count, Keep(metrics, "h", values=True, estimates=True))
    return sample
