# An offshore wind farm. The numbers are illustrative: put your own in their place.
#
# The farm is up while any turbine can export, so read the throughput rather than the availability. Capacities and
# demand are in MW, so unserved demand is in MWh. The wind is not simulated: a running turbine can give its full
# capacity, and the demand is the export that the farm has promised.
format: 1
name: Wind farm
description: Two strings of turbines behind one export cable, with service vessels, spare gearboxes and a seasonal demand.
currency: EUR
horizon: 20 y

parameters:
  turbines: 4              # in each string
  vessels: 1
  gearboxes: 1
  gearbox_life: 15 y       # the Weibull scale
  gearbox_lead_time: 6 mo

components:
  north: &turbine
    count: $turbines
    capacity: 5
    modes:
      electrical:
        life: {exponential: {rate: 2 / y}}
        repair: {time: {lognormal: {mean: 30, sd: 25}}, cost: 6000, crew: vessels, priority: 1}
      gearbox:
        life: {weibull: {shape: 2.5, scale: $gearbox_life}}
        repair: {time: {triangular: {low: 5 d, mode: 10 d, high: 30 d}}, cost: 250000, crew: jack_up, spare: gearbox}
  south: *turbine
  array_cable:
    count: 2
    capacity: 25
    life: {exponential: {mean: 30 y}}
    repair: {time: {lognormal: {mean: 20 d, sd: 8 d}}, cost: 300000}
  export_cable:
    capacity: 40
    life: {exponential: {mean: 25 y}}
    repair: {time: {lognormal: {mean: 45 d, sd: 20 d}}, cost: 1500000}

# Members in parallel add their outputs; members in series deliver the smallest.
blocks:
  north_string: {series: [{parallel: [north]}, array_cable.1]}
  south_string: {series: [{parallel: [south]}, array_cable.2]}

system:
  series: [{parallel: [north_string, south_string]}, export_cable]

# January to December, every year. A measured profile can come from a table: {file: load.csv, column: mw, step: 1 h}
demand: {values: [38, 36, 33, 28, 24, 21, 20, 22, 27, 32, 36, 38], step: 1 mo}

crews:
  vessels: {size: $vessels}
  jack_up: {size: 1}

stores:
  gearbox:
    stock: $gearboxes
    reorder_at: $gearboxes - 1
    lead_time: {lognormal: {mean: $gearbox_lead_time, sd: $gearbox_lead_time / 3}}
    price: 400000
    holding_cost: 30000 / y

maintenance:
  - name: summer service    # when the demand is lowest; it takes a tenth off each turbine's age
    units: [north, south]
    every: 1 y
    first: 6 mo
    do: {time: 2 d, cost: 15000, restores: {keep_age: 0.9}, crew: vessels}

common_causes:
  - {name: lightning, units: [north, south], interval: {exponential: {mean: 2 y}}, hits: 0.3, mode: electrical}

# Lost energy has no price here, so the search sets it against the cost.
optimize:
  vary: {gearboxes: {min: 0, max: 4, integer: true}}
  minimize: cost_rate
  maximize: throughput

stress:
  uncertain:
    gearbox_life: {uniform: {low: 10 y, high: 20 y}}
    gearbox_lead_time: {triangular: {low: 3 mo, mode: 6 mo, high: 15 mo}}
  require: {throughput: {min: 0.98}}
