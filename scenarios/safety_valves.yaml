# A high-pressure trip that shuts a pipeline. The numbers are illustrative: put your own in their place.
#
# Only dangerous failures are described, and they stay hidden until a test finds them. "Down" means that the trip would
# not act, so the unavailability is the average probability of failure on demand (PFDavg).
# With --set stagger=0 both valves are proof-tested together, and the line is unprotected meanwhile.
format: 1
name: Safety valves
description: A trip with two-out-of-three transmitters and two shutdown valves, whose hidden failures only tests find.
currency: EUR
horizon: 20 y

parameters:
  proof_interval: 1 y
  stagger: 0.5             # the second valve is tested this share of an interval after the first
  stroke_interval: 3 mo
  stroke_finds: 0.6
  valve_rate: 0.02         # dangerous failures of one valve in a year
  fouling_interval: 400    # years between deposits that can jam both valves

components:
  transmitter:
    count: 3
    life: {exponential: {rate: 0.005 / y}}
    hidden: true
    repair: {time: 4, cost: 1500, crew: technicians, priority: 1}
  logic_solver:            # its diagnostics report a failure at once
    life: {exponential: {mean: 50 y}}
    repair: {time: 8, cost: 4000, crew: technicians, priority: 1}
  valve:
    count: 2
    life: {exponential: {mean: (1 / $valve_rate) y}}
    hidden: true
    repair: {time: {lognormal: {mean: 24, sd: 12}}, cost: 6000, crew: technicians, spare: actuator, priority: 1}

blocks:
  sensing: {k_of_n: {k: 2, of: [transmitter]}}
  shut_off: {parallel: [valve]}    # either valve can shut the line

system:
  series: [sensing, logic_solver, shut_off]

crews:
  technicians: {size: 2}

stores:
  actuator: {stock: 1, reorder_at: 0, lead_time: 12 wk, price: 9000}

maintenance:
  # A test that takes time takes its unit out of service, so the transmitters take turns.
  - name: calibrate 1
    units: [transmitter.1]
    every: 1 y
    first: 2 mo
    test: &calibration {time: 2, cost: 200, crew: technicians}
  - {name: calibrate 2, units: [transmitter.2], every: 1 y, first: 5 mo, test: *calibration}
  - {name: calibrate 3, units: [transmitter.3], every: 1 y, first: 8 mo, test: *calibration}
  - name: partial stroke
    units: [valve]
    every: $stroke_interval
    test: {cost: 50, finds: $stroke_finds}    # each test has this chance anew, whatever earlier ones missed
  - name: proof test 1
    units: [valve.1]
    every: $proof_interval
    first: 0.25 * $proof_interval
    test: &proof {time: 4, cost: 1200, crew: technicians}
  - name: proof test 2
    units: [valve.2]
    every: $proof_interval
    first: (0.25 + $stagger) * $proof_interval
    test: *proof

common_causes:
  - {name: fouling, units: [valve], interval: {exponential: {mean: $fouling_interval y}}}

# The cheapest testing that keeps PFDavg below 0.001, the bound of safety integrity level 3.
optimize:
  vary:
    proof_interval: {choices: [6 mo, 1 y, 2 y, 4 y]}
    stroke_interval: {choices: [1 mo, 3 mo, 6 mo, 1 y]}
  minimize: cost_rate
  subject_to: {unavailability: {max: 0.001}}

stress:
  uncertain:
    valve_rate: {lognormal: {mean: 0.02, sd: 0.01}}
    stroke_finds: {uniform: {low: 0.3, high: 0.8}}
    fouling_interval: {lognormal: {mean: 400, sd: 600}}    # common causes are seldom known within a factor of five
  require: {unavailability: {max: 0.001}}
