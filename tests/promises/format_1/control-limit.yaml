# A control limit on the hazard of two circuits that share a load, after Asadzadeh and others (2023).
#
# The lives, load, conditions and costs are the paper's. One printed row, (0.2, 0.6, 0.3), sums to 1.1; we use
# (0.2, 0.5, 0.3). The horizon of 2000 and the floor are ours, and so is reading the unit of time as the hour.
format: 1
plan: control-limit
name: Electrical panel
description: The hazard at which an inspected circuit is replaced.
parameters: {horizon: 2000, interval: 100, floor: 0.8}

horizon: $horizon
interval: $interval            # between inspections
reliability_floor: $floor      # the chance of getting through each interval without repair
stop_cost: 10                  # when both circuits are replaced at once

subsystems:
  panel:
    load: 4                    # each running circuit's hazard is multiplied by (load / circuits running)^exponent
    exponent: 1.5
    units:
      circuit_1:
        shape: 1.5
        scale: 1000
        replacement_cost: 15
        repair_cost: 2
        condition:             # a vibration state Z of 0, 1 or 2 multiplies the hazard by exp(weight * Z)
          every: $interval
          weight: 0.1
          depends_on: circuit_2
          transitions: &vibration
            - [[0.6, 0.3, 0.1], [0, 0.4, 0.6], [0, 0, 1]]
            - [[0.2, 0.5, 0.3], [0, 0.4, 0.6], [0, 0, 1]]
            - [[0.1, 0.4, 0.5], [0, 0.3, 0.7], [0, 0, 1]]
      circuit_2:
        shape: 1.5
        scale: 1000
        replacement_cost: 15
        repair_cost: 2
        condition: {every: $interval, weight: 0.2, depends_on: circuit_1, transitions: *vibration}
