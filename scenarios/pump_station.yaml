# A water pumping station. The numbers are illustrative: put your own in their place.
format: 1
name: Pump station
description: Two duty pumps and a standby behind one valve, with a crew, a store of repair kits and overhauls by age.
time_unit: h      # of every plain time below; a time may also carry its own unit: s, min, h, d, wk, mo or y
horizon: 10 y

# Write $name wherever a number can stand, and change it for one run with --set name=value.
parameters:
  pumps: 3
  fitters: 1
  kits: 2
  overhaul_age: 4000

components:
  pump:
    count: $pumps                                 # the units pump.1, pump.2, ...
    life: {weibull: {shape: 2.2, scale: 6000}}    # a shape above 1 means that it wears out
    repair: {time: {lognormal: {mean: 24, sd: 8}}, cost: 900, crew: fitters, spare: kit}
    start: {success: 0.98}                        # one start in 50 fails
  valve:
    modes:                                        # each way to fail has its own life and repair
      leak:
        life: {exponential: {mean: 20000}}
        repair: {time: 4, cost: 150, crew: fitters, priority: 1}
      seized:
        life: {weibull: {shape: 3, scale: 8 y}}
        repair: {time: {triangular: {low: 6, mode: 10, high: 24}}, cost: 1200, crew: fitters, priority: 1}

# A named block gets its own availability in the results.
blocks:
  pumping: {standby: {of: [pump], need: 2}}       # two pumps run, and the others wait without ageing

system:
  series: [valve, pumping]

crews:
  fitters: {size: $fitters}

stores:
  kit:                                            # a new kit is ordered whenever one is used
    stock: $kits
    reorder_at: $kits - 1
    lead_time: 30 d
    price: 400
    holding_cost: 0.01                            # for each kit and hour

maintenance:
  - name: overhaul
    units: [pump]
    at_age: $overhaul_age                         # running hours since the pump was last as good as new
    do: {time: 8, cost: 300, crew: fitters}

costs:
  downtime: 500                                   # for each hour that the station is down
  failure: 2000                                   # for each failure of the station
