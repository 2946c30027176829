"""Jobs in flight together give what each gives alone."""

from contextlib import closing

import numpy as np
import pytest

import sim
from sim.estimates.quantities import history_metrics
from sim.model.errors import SimulationError
from sim.running.jobs import Job, run_jobs
from sim.running.runner import Runner
from sim.running.workers import start_workers


def plant(life, repair=1):
    pump = {"life": {"exponential": {"mean": life}}, "repair": {"time": repair}}
    return sim.load({"format": 1, "horizon": 100, "components": {"pump": pump}, "system": "pump"}).plant


@pytest.mark.parametrize(("engine", "count", "most"), [("compiled", 3, 20_001), ("simpy", 1, 301)])
def test_each_job_gets_its_own_histories_and_a_failure_spoils_no_other(engine, count, most):
    sizes = [1, 7, most, *[3] * 40, 100]
    jobs = [Job(plant(20 + at), at, size, summarised=at % 3 != 1) for at, size in enumerate(sizes)]
    endless = Job(plant(1e-9, 1e-9), 1, 1000, summarised=False)
    with closing(start_workers(engine, count)) as pool:
        answers = list(run_jobs(pool, [*jobs[:5], endless, *jobs[5:]], lambda: None))
        assert isinstance(answers.pop(5), SimulationError)
        for job, answer in zip(jobs, answers, strict=True):
            alone = Runner(job.plant, pool)
            np.testing.assert_equal(history_metrics(job.plant, answer.totals), alone.values(job.seed, job.count))
            assert answer.summary.count == job.count * job.summarised
            if job.summarised:
                assert answer.summary.events == alone.summary(job.seed, job.count).events


def test_an_interrupt_ends_the_work_and_leaves_the_workers_usable():
    def interrupt():
        raise KeyboardInterrupt

    long = [Job(plant(1e-5 * at, 1e-5), 1, 10**6, summarised=False) for at in (2, 3, 4)]
    with closing(start_workers("compiled", 2)) as pool:
        with pytest.raises(KeyboardInterrupt):
            list(run_jobs(pool, long, interrupt))
        (answer,) = run_jobs(pool, [Job(plant(20), 1, 5, summarised=False)], lambda: None)
    assert len(answer.totals) == 5
