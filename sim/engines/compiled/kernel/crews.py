"""Crews: a job takes all the members that it claims at once, and frees them together."""

from sim.engines.compiled.kernel.entities import CrewPool, Job
from sim.sampling.inlining import inlined


@inlined
def are_free(job: Job) -> bool:
    free = True
    for claim in job.crews:
        free &= claim.crew.free >= claim.members
    return free


@inlined
def take_crews(pool: CrewPool, job: Job) -> None:
    for claim in job.crews:
        claim.crew.free -= claim.members
        pool.free -= claim.members


@inlined
def free_crews(pool: CrewPool, job: Job) -> None:
    for claim in job.crews:
        claim.crew.free += claim.members
        pool.free += claim.members
