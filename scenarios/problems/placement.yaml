# Where each part goes and how often to maintain, after a Persian-language paper on a series-parallel system.
# All the numbers are the paper's; reading its unit of time as the year is ours.
format: 1
plan: placement
name: Part placement
description: Three parts for three slots, and the period at which all are renewed.
time_unit: y
parameters: {w: 0.5, budget: 10, floor: 0.9}

options: placement-costs.csv                 # subsystems in series; the slots of one stand in parallel
life: {a: 0.1, b: 2, c: 0.01, d: 0.5}        # cumulative hazard (a t)^b + (c t)^d
life_span: 2
limits: {cost: $budget, reliability: $floor}
weight: $w                                   # 1 minimises cost alone, 0 unreliability alone
formula: paper                               # exact counts costs over the whole life span
