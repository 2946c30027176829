"""The steps of a round, in order: the one table that both engines follow. docs/order-of-events.md gives the rules.

A timer carries the step in which it acts. Within a step, its subjects act in the order of their numbers. They are plain
numbers, because an enumeration is slow to look up.
"""

(
    CLOCKS,  # ageing clocks pass on their timers that are due
    ENDS,  # step 1, by unit: work and starts end
    DELIVERIES,  # by store
    FAILURES,  # step 2, by unit
    SHOCKS,  # by common cause
    CONDITION_DRAWS,  # step 3, by component: the next conditions are drawn from the present ones
    CONDITIONS,  # by unit: they take effect
    SCHEDULES,  # step 4, by task: `every` and `at` come round
    TASKS,  # by task, then unit: tasks fall due
    POLICY,  # a Python policy acts on its timeouts
    STORES,  # step 5, by store: it orders, and hands out spares
    CREWS,  # by queue: crews take jobs
    WORK,  # by unit: work starts
    SETTLING,  # by standby block, inner ones first: idle units start where they are needed
    SYSTEM_STATE,  # step 6
    LOADS,  # by load-sharing block: its units' load changes
    TIMERS,  # by unit: its next event is timed
    CLOCK_TIMERS,  # by ageing clock, inner ones first: its next event is timed
    CONTROL_VARIATES,  # by unit on which work started
    REPORT,  # a Python policy hears of the round's events
    COUNT,
) = range(21)
