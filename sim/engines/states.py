"""The states of a unit and the stages of a job, for both engines. Plain numbers, as in `steps`.

A unit's state has three parts. It is in service while it is sound and no offline work is done on it; a unit that is
not in service is idle. Only a running unit is up in the block diagram.
"""

SOUND, HIDDEN_FAILURE, KNOWN_FAILURE = range(3)  # health
NO_WORK, ONLINE_WORK, OFFLINE_WORK = range(3)  # work; online work is a test that takes no time
IDLE, STARTING, RUNNING = range(3)  # duty

(  # a job's stages, in the order in which it passes through them
    NOT_DUE,
    BEHIND_OTHERS,  # its unit has earlier jobs
    AWAITING_SPARES,  # in the queue of each store that it claims from
    AWAITING_CREWS,  # until all the crews that it claims are free at once
    READY,  # it starts in the next WORK step
    IN_PROGRESS,
) = range(6)
