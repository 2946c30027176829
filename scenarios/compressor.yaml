# A refinery's hydrogen compressor, after Hatami, Shahrokhi, Pouresmaeeli and Moakedi (2017).
#
# The failure rates, job times, costs and schedule are the paper's, with five misprints corrected: the first casing's
# rate (printed as 0.2200), the repair factors of the suction cover and the volute support (0.45 and 0.55), and the wear
# ring's service and repair times (ten times too small). The single crew is ours: the paper adds up the times of a
# month's jobs, which is what one crew takes.
format: 1
name: Hydrogen compressor
description: Eight parts in series, kept by one crew to a published 24-month schedule of services, repairs and replacements.
time_unit: mo
horizon: 24

parameters:
  crew_size: 1
  repair_time: 0.02       # months, for any failure
  downtime_cost: 20000    # for each month of repair after a failure
  stop_cost: 10000        # for each planned stop, however many jobs it holds

# A part of age t has had rate * t^shape failures on average. A minimal repair leaves it as old as it was.
components:
  casing_1:
    life: {power_law: {rate: 0.0022, shape: 1.73}}
    repair: {time: $repair_time, cost: 14868, restores: minimal, crew: fitters}
  casing_2:
    life: {power_law: {rate: 0.0035, shape: 1.88}}
    repair: {time: $repair_time, cost: 39204, restores: minimal, crew: fitters}
  suction_cover:
    life: {power_law: {rate: 0.0038, shape: 2.43}}
    repair: {time: $repair_time, cost: 44880, restores: minimal, crew: fitters}
  thrust_bearing_1:
    life: {power_law: {rate: 0.0034, shape: 2.53}}
    repair: {time: $repair_time, cost: 57876, restores: minimal, crew: fitters}
  wear_ring:
    life: {power_law: {rate: 0.0032, shape: 2.14}}
    repair: {time: $repair_time, cost: 73860, restores: minimal, crew: fitters}
  sleeve_bearing:
    life: {power_law: {rate: 0.0028, shape: 3.55}}
    repair: {time: $repair_time, cost: 46752, restores: minimal, crew: fitters}
  thrust_bearing_2:
    life: {power_law: {rate: 0.0015, shape: 2.68}}
    repair: {time: $repair_time, cost: 48568, restores: minimal, crew: fitters}
  volute_support:
    life: {power_law: {rate: 0.0012, shape: 2.09}}
    repair: {time: $repair_time, cost: 74232, restores: minimal, crew: fitters}

system:
  series:
    - casing_1
    - casing_2
    - suction_cover
    - thrust_bearing_1
    - wear_ring
    - sleeve_bearing
    - thrust_bearing_2
    - volute_support

crews:
  fitters: {size: $crew_size}

# Work falls due at the end of the months listed. A service or a repair multiplies the part's age by keep_age.
maintenance:
  - name: replace casing_2
    units: [casing_2]
    at: [9]
    do: {time: 0.0054, cost: 5438, restores: new, crew: fitters}
  - name: service suction_cover
    units: [suction_cover]
    at: [9, 10, 12, 14, 20, 21]
    do: {time: 0.0035, cost: 1057, restores: {keep_age: 0.57}, crew: fitters}
  - name: repair suction_cover
    units: [suction_cover]
    at: [6, 17]
    do: {time: 0.00833, cost: 1920, restores: {keep_age: 0.35}, crew: fitters}
  - name: repair thrust_bearing_1
    units: [thrust_bearing_1]
    at: [6, 9, 12, 14, 17, 21]
    do: {time: 0.00625, cost: 2070, restores: {keep_age: 0.3}, crew: fitters}
  - name: repair wear_ring
    units: [wear_ring]
    at: [6, 12]
    do: {time: 0.01527, cost: 3389, restores: {keep_age: 0.25}, crew: fitters}
  - name: service sleeve_bearing
    units: [sleeve_bearing]
    at: [12]
    do: {time: 0.0045, cost: 2022, restores: {keep_age: 0.65}, crew: fitters}
  - name: replace sleeve_bearing
    units: [sleeve_bearing]
    at: [3, 6, 10, 14, 17, 20]
    do: {time: 0.0066, cost: 14130, restores: new, crew: fitters}
  - name: replace thrust_bearing_2
    units: [thrust_bearing_2]
    at: [6, 12, 17]
    do: {time: 0.0054, cost: 21356, restores: new, crew: fitters}
  - name: repair volute_support
    units: [volute_support]
    at: [12]
    do: {time: 0.008, cost: 18558, restores: {keep_age: 0.45}, crew: fitters}

# As in the paper, only the downtime that follows a failure is charged by its length.
costs:
  failure: $downtime_cost * $repair_time
  planned_stop: $stop_cost
