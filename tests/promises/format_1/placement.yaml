# Where each part goes and how often to maintain, after a Persian-language paper on a series-parallel system.
# All the numbers are the paper's; reading its unit of time as the year is ours.
format: 1
plan: placement
name: Part placement
description: Three parts for three slots, and the period at which all are renewed.
time_unit: y
parameters: {w: 0.5, budget: 10, floor: 0.9}
options:
  - {part: '1', subsystem: '1', slot: '1', install_cost: 0.09, pm_cost: 0.95, repair_cost: 0.95}
  - {part: '1', subsystem: '2', slot: '1', install_cost: 0.01, pm_cost: 0.21, repair_cost: 0.32}
  - {part: '1', subsystem: '2', slot: '2', install_cost: 0.08, pm_cost: 0.92, repair_cost: 0.82}
  - {part: '2', subsystem: '1', slot: '1', install_cost: 0.02, pm_cost: 0.11, repair_cost: 0.21}
  - {part: '2', subsystem: '2', slot: '1', install_cost: 0.08, pm_cost: 0.85, repair_cost: 0.41}
  - {part: '2', subsystem: '2', slot: '2', install_cost: 0.07, pm_cost: 0.98, repair_cost: 0.93}
  - {part: '3', subsystem: '1', slot: '1', install_cost: 0.09, pm_cost: 0.99, repair_cost: 0.97}
  - {part: '3', subsystem: '2', slot: '1', install_cost: 0.09, pm_cost: 0.92, repair_cost: 0.95}
  - {part: '3', subsystem: '2', slot: '2', install_cost: 0.01, pm_cost: 0.12, repair_cost: 0.21}
life: {a: 0.1, b: 2, c: 0.01, d: 0.5}
life_span: 2
limits: {cost: $budget, reliability: $floor}
weight: $w
formula: paper
