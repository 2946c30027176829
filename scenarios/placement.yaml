# Where each part goes and how often to maintain, after a Persian-language paper on a series-parallel system.
#
# Slot (1,1) is in series with slots (2,1) and (2,2) in parallel. The paper puts parts 2, 1 and 3 in them, and the costs
# below are its costs for that placement. All parts are renewed every period and repaired minimally in between, both in
# no time. Reading the paper's unit of time as the year is ours.
#
# The paper counts costs up to 1.160397, the bottom of the bathtub curve; its formula gives 1.980 for this period.
# Its reliability, 0.950, is over one period without repair: --set span=0.232 --set repair_time=1
format: 1
name: Part placement
description: Three parts with bathtub hazards in a series-parallel system, all renewed at a fixed period.
time_unit: y
horizon: $span

parameters:
  period: 0.2321
  span: 1.160397
  repair_time: 0

# Every life has the cumulative hazard (a t)^b + (c t)^d: wear-out, and early failures.
components:
  part_1:    # in slot (2,1)
    life: {additive_weibull: {a: 0.1, b: 2, c: 0.01, d: 0.5}}
    price: 0.01
    repair: {time: $repair_time, cost: 0.32, restores: minimal}
  part_2:    # in slot (1,1)
    life: {additive_weibull: {a: 0.1, b: 2, c: 0.01, d: 0.5}}
    price: 0.02
    repair: {time: $repair_time, cost: 0.21, restores: minimal}
  part_3:    # in slot (2,2)
    life: {additive_weibull: {a: 0.1, b: 2, c: 0.01, d: 0.5}}
    price: 0.01
    repair: {time: $repair_time, cost: 0.21, restores: minimal}

system:
  series: [part_2, {parallel: [part_1, part_3]}]

maintenance:
  - {name: renew part_1, units: [part_1], every: $period, do: {cost: 0.21}}
  - {name: renew part_2, units: [part_2], every: $period, do: {cost: 0.11}}
  - {name: renew part_3, units: [part_3], every: $period, do: {cost: 0.12}}
