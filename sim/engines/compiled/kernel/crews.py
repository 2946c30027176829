"""Crews: a job takes all the members that it claims at once, and frees them together."""

from sim.engines.compiled.kernel.entities import CrewPool, Job
from sim.engines.histories import CrewTotal
from sim.sampling.inlining import inlined


@inlined
def are_free(job: Job) -> bool:
    for claim in job.crews:  # noqa: SIM110 (numba has no generators here)
        if claim.crew.free < claim.members:
            return False
    return True


@inlined
def take_crews(pool: CrewPool, job: Job) -> None:
    for claim in job.crews:
        claim.crew.free -= claim.members
        pool.free -= claim.members


@inlined
def free_crews(pool: CrewPool, job: Job, time_worked: float) -> None:
    for claim in job.crews:
        claim.crew.totals[CrewTotal.BUSY_TIME] += claim.members * time_worked
        claim.crew.free += claim.members
        pool.free += claim.members
