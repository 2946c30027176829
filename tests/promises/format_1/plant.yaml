# A gas treatment and compression plant, which mixes nearly every feature of the format.
# The numbers are illustrative: put your own in their place. Capacities and demand are in tonnes an hour.
format: 1
name: Gas plant
description: Power, treatment, cooling and compression, with standby, monitoring, tests, spares, common causes and a demand.
currency: EUR
horizon: 13 y
warm_up: 1 y               # the first year is left out, and with it the purchase of the first spares
ageing_when_down: false    # nothing wears while the plant stands still

parameters:
  mechanics: 2
  seal_kits: 2
  overhaul_age: 16000
  vibration_limit: 2
  fan_check: 1 mo
  seal_life: 3 y           # the Weibull scale
  kit_lead_time: 8 wk

components:
  generator:
    count: 2
    dormancy: 0.05         # it ages at a twentieth of the speed while it waits
    start: {success: 0.97}
    life: {exponential: {rate: 3 / y}}
    repair: {time: {empirical: {values: [2, 3, 5, 12, 2 d]}}, cost: 4000, crew: electricians}    # from past repairs
  separator:
    age: 8 y               # it is not new
    life: {weibull: {shape: 3, scale: 25 y}}
    repair: {time: {triangular: {low: 2 d, mode: 4 d, high: 10 d}}, cost: 80000, restores: minimal, crew: mechanics, priority: 2}
  dryer:
    count: 2
    capacity: 70
    life: {weibull: {shape: 1.8, scale: 3 y}}
    repair: {time: {lognormal: {mean: 36, sd: 18}}, cost: 12000, restores: {keep_added_age: 0.4}, crew: mechanics, priority: 1}
  cooler:
    count: 2
    capacity: 80
    life: {exponential: {mean: 4 y}}
    repair: {time: {uniform: {low: 12, high: 48}}, cost: 7000, crew: mechanics, priority: 1}
  fan:
    count: 3
    life: {weibull: {shape: 2, scale: 4 y}}
    hidden: true           # nobody notices a stopped fan until the next check
    repair: {time: {gamma: {shape: 8, scale: 2}}, cost: 2500, crew: electricians}
  compressor:
    count: 3
    capacity: 60
    start: {time: 30 min, success: 0.98}    # the plant waits for the standby, so each trip is a short outage
    modes:
      seal:                # the first mode, so a failed start and at_age refer to it
        life: {weibull: {shape: 2.5, scale: $seal_life}}
        repair: {time: {lognormal: {mean: 3 d, sd: 1 d}}, cost: 30000, crew: mechanics, spare: seal_kit, priority: 1}
      trip:
        life: {exponential: {rate: 2 / y}}
        repair: {time: {exponential: {mean: 4}}, cost: 500, restores: minimal, crew: electricians, priority: 1}
    condition:             # vibration is 0, 1 or 2, and each step doubles the hazard
      every: 1 mo
      weight: 0.7
      transitions: [[0.95, 0.05, 0], [0, 0.85, 0.15], [0, 0, 1]]

blocks:
  power: {standby: {of: [generator]}}
  treatment:               # either dryer can feed either cooler
    network: {links: [[in, separator], [separator, dryer], [dryer, cooler], [cooler, out]]}
  fans: {load_sharing: {of: [fan], k: 2, load: 3, exponent: 2, model: accelerated}}
  compression: {standby: {of: [compressor], need: 2}}    # with fewer than two running, the plant stops

system:
  series: [power, treatment, fans, compression]

demand: {values: [115, 90, 70, 100], step: 3 mo}    # by quarter

crews:
  mechanics: {size: $mechanics}
  electricians: {size: 1}

stores:
  seal_kit:
    stock: $seal_kits
    reorder_at: $seal_kits - 1
    lead_time: {lognormal: {mean: $kit_lead_time, sd: $kit_lead_time / 4}}
    price: 25000
    holding_cost: 4000 / y

maintenance:
  - name: overhaul
    units: [compressor]
    at_age: $overhaul_age
    do: &overhaul {time: 36, cost: 15000, crew: mechanics, spare: seal_kit}
  - name: act on vibration
    units: [compressor]
    every: 1 mo
    first: 1 wk
    if_state_above: $vibration_limit
    do: *overhaul
  - name: check the fans
    units: [fan]
    every: $fan_check
    test: {cost: 100, finds: 0.95, crew: electricians}
  - name: renew old fans    # while the plant is down anyway
    units: [fan]
    on_system_failure: true
    if_age_above: 3 y
    do: {time: 2, cost: 1200, crew: electricians}
  - name: turnaround        # in summer, when the demand is lowest
    units: [separator, dryer]
    at: [2.6 y, 6.6 y, 10.6 y]
    do: {time: 2 d, cost: 40000, restores: {keep_age: 0.3}, crew: mechanics}

common_causes:
  - {name: liquid carry-over, units: [compressor], interval: {exponential: {mean: 5 y}}, hits: 0.6, mode: trip}

costs:
  downtime: 8000           # for each hour that the plant is down
  failure: 20000           # flaring and restarting
  planned_stop: 10000

optimize:
  vary:
    overhaul_age: {min: 6000, max: 30000}
    seal_kits: {min: 0, max: 5, integer: true}
    vibration_limit: {choices: [1, 2]}
  minimize: cost_rate
  subject_to: {throughput: {min: 0.99}}

stress:
  uncertain:
    seal_life: {uniform: {low: 2 y, high: 4 y}}
    kit_lead_time: {triangular: {low: 4 wk, mode: 8 wk, high: 26 wk}}
  require: {throughput: {min: 0.99}}
