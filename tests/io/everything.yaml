format: 1
name: Every key, für alle
description: Uses each key of the format once.
currency: EUR
time_unit: h
horizon: 2 y
warm_up: 10
ageing_when_down: false
parameters: {kits: 2, shape: 2.2, interval: 30 d}
components:
  pump:
    count: 2
    age: 5
    price: 100
    capacity: 60
    dormancy: 0.1
    start: {time: {uniform: {low: 0, high: 1}}, success: 0.9}
    life: {weibull: {shape: $shape, scale: 6000}}
    repair: {time: {lognormal: {mean: 24, sd: 8}}, cost: 9, crew: fitters, spare: kit, priority: 1}
    condition: {every: 100, weight: 0.1, initial: 0, transitions: [[0.9, 0.1], [0, 1]]}
  valve:
    modes:
      leak: {life: {exponential: {rate: 2e-6}}, repair: {time: 4, restores: minimal}}
      stuck: {life: {gompertz: {a: 0.1, c: 1e-4}}, hidden: true, repair: {restores: {keep_age: 0.5}}}
    condition: {every: 50, weight: 1, depends_on: pump.1, transitions: [[[1]], [[1]]]}
  fan: {count: 2, life: {additive_weibull: {a: 1e-4, b: 0.5, c: 1e-3, d: 3}}}
  pipe: {life: {power_law: {rate: 1e-6, shape: 1.2}}, repair: {time: {empirical: {values: [1, 2 d]}}}}
blocks:
  pumps: {standby: {of: [pump], need: 1}}
  fans: {load_sharing: {of: [fan], k: 1, load: 2, exponent: 1.5, model: accelerated}}
system:
  series:
    - {network: {links: [[in, pumps], [pumps, valve], [valve, out]]}}
    - {k_of_n: {k: 1, of: [fans, {parallel: [pipe]}]}}
crews: {fitters: {size: 1}}
stores:
  kit: {stock: $kits, reorder_at: $kits - 1, order: 1, lead_time: {gamma: {shape: 2, scale: 1 wk}}, price: 4, holding_cost: 0.01}
maintenance:
  - {name: overhaul, units: [pump], at_age: 4000, if_state_above: 1, do: {restores: {keep_added_age: 0.2}}}
  - {units: [valve], every: $interval, first: 1, test: {time: {triangular: {low: 1, mode: 2, high: 4}}, finds: 0.9}}
  - {units: [pipe], at: [1 y, 100], if_hazard_above: 1e-6, do: {}}
  - {units: [fan.1], on_system_failure: true, if_age_above: 10, do: {}}
common_causes:
  - {name: flood, units: [valve], interval: {normal: {mean: 1 y, sd: 1 mo}}, hits: 0.5, mode: stuck}
demand: {values: [40, 50], step: 12, scale: 1.1}
costs: {downtime: 5, failure: 20, planned_stop: 1}
optimize:
  vary: {kits: {min: 0, max: 5, integer: true}, interval: {choices: [1 mo, 2 mo]}}
  minimize: cost_rate
  maximize: [availability]
  subject_to: {availability: {min: 0.9}}
stress:
  uncertain: {shape: {uniform: {low: 1.5, high: 3}}}
  require: {cost: {max: 1e6}}
