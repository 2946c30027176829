# A control limit on the hazard of two circuits that share a load, after Asadzadeh and others (2023).
#
# The lives, load, conditions and costs are the paper's. One printed row, (0.2, 0.6, 0.3), sums to 1.1; we use
# (0.2, 0.5, 0.3). The paper's case study runs over two inspection periods (200). The horizon of 2000 is ours, and so is
# reading its unit of time as the hour.
#
# The limit is ours too. The paper prints 0.2144, but the hazard at the first inspection is near 0.001 and never gets
# that high: with --set limit=0.2144 no circuit is ever replaced.
format: 1
name: Electrical panel with a control limit
description: Two circuits that share a load, each replaced when an inspection finds its hazard at or above a limit.
horizon: 2000

parameters:
  limit: 0.0036    # failures an hour
  interval: 100    # between inspections

# A circuit's vibration Z is 0, 1 or 2. It steps at each inspection, and multiplies the hazard by exp(weight * Z).
components:
  circuit_1:
    life: {weibull: {shape: 1.5, scale: 1000}}
    repair: {restores: minimal, cost: 2}    # takes no time, and leaves the circuit as old as it was
    condition:
      every: $interval
      weight: 0.1
      depends_on: circuit_2
      transitions: &vibration               # a matrix for each state of the other circuit
        - [[0.6, 0.3, 0.1], [0, 0.4, 0.6], [0, 0, 1]]
        - [[0.2, 0.5, 0.3], [0, 0.4, 0.6], [0, 0, 1]]
        - [[0.1, 0.4, 0.5], [0, 0.3, 0.7], [0, 0, 1]]
  circuit_2:
    life: {weibull: {shape: 1.5, scale: 1000}}
    repair: {restores: minimal, cost: 2}
    condition: {every: $interval, weight: 0.2, depends_on: circuit_1, transitions: *vibration}

system:
  load_sharing: {of: [circuit_1, circuit_2], k: 1, load: 4, exponent: 1.5, model: tampered}

maintenance:
  - name: replace
    units: [circuit_1, circuit_2]
    every: $interval
    if_hazard_above: $limit                 # the whole hazard: age, load and vibration
    do: {cost: 15}

# No job takes any time, so the panel is always available: compare policies by their cost.
costs:
  planned_stop: 10                          # when both circuits are replaced at once

# Repairs are so cheap that, on cost alone, no circuit would ever be replaced. The paper prevents that with a floor on
# the reliability over each interval, as `ramsim plan control-limit panel` does. This cap on failures is ours.
optimize:
  vary: {limit: {min: 0.001, max: 0.01}}
  minimize: cost
  subject_to: {unit_failures: {max: 12}}
