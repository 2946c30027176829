# A refinery's hydrogen compressor, after Hatami, Shahrokhi, Pouresmaeeli and Moakedi (2017).
# The tables are the paper's, with five misprints corrected: see docs/papers.md.
format: 1
plan: schedule
name: Hydrogen compressor
description: Which of eight parts to service, repair or replace in each of 24 months.
time_unit: mo
parameters: {budget: 8500000, periods: 24}
objective: paper
periods: $periods
budget: $budget
stop_cost: 10000
repair_time: 0.02
downtime_cost: 20000
parts:
  - {part: casing_1, rate: 0.0022, shape: 1.73, failure_cost: 14868.0}
  - {part: casing_2, rate: 0.0035, shape: 1.88, failure_cost: 39204.0}
  - {part: suction_cover, rate: 0.0038, shape: 2.43, failure_cost: 44880.0}
  - {part: thrust_bearing_1, rate: 0.0034, shape: 2.53, failure_cost: 57876.0}
  - {part: wear_ring, rate: 0.0032, shape: 2.14, failure_cost: 73860.0}
  - {part: sleeve_bearing, rate: 0.0028, shape: 3.55, failure_cost: 46752.0}
  - {part: thrust_bearing_2, rate: 0.0015, shape: 2.68, failure_cost: 48568.0}
  - {part: volute_support, rate: 0.0012, shape: 2.09, failure_cost: 74232.0}
actions:
  - {part: casing_1, action: service, cost: 521.0, time: 0.006, keep_age: 0.78}
  - {part: casing_1, action: repair, cost: 930.0, time: 0.0098, keep_age: 0.33}
  - {part: casing_1, action: replace, cost: 3639.0, time: 0.0076, keep_age: 0.0}
  - {part: casing_2, action: service, cost: 777.0, time: 0.0033, keep_age: 0.66}
  - {part: casing_2, action: repair, cost: 1380.0, time: 0.007, keep_age: 0.42}
  - {part: casing_2, action: replace, cost: 5438.0, time: 0.0054, keep_age: 0.0}
  - {part: suction_cover, action: service, cost: 1057.0, time: 0.0035, keep_age: 0.57}
  - {part: suction_cover, action: repair, cost: 1920.0, time: 0.00833, keep_age: 0.35}
  - {part: suction_cover, action: replace, cost: 7398.0, time: 0.0059, keep_age: 0.0}
  - {part: thrust_bearing_1, action: service, cost: 1182.0, time: 0.0025, keep_age: 0.65}
  - {part: thrust_bearing_1, action: repair, cost: 2070.0, time: 0.00625, keep_age: 0.3}
  - {part: thrust_bearing_1, action: replace, cost: 8277.0, time: 0.0045, keep_age: 0.0}
  - {part: wear_ring, action: service, cost: 1936.0, time: 0.0088, keep_age: 0.58}
  - {part: wear_ring, action: repair, cost: 3389.0, time: 0.01527, keep_age: 0.25}
  - {part: wear_ring, action: replace, cost: 13554.0, time: 0.0099, keep_age: 0.0}
  - {part: sleeve_bearing, action: service, cost: 2022.0, time: 0.0045, keep_age: 0.65}
  - {part: sleeve_bearing, action: repair, cost: 3535.0, time: 0.0095, keep_age: 0.44}
  - {part: sleeve_bearing, action: replace, cost: 14130.0, time: 0.0066, keep_age: 0.0}
  - {part: thrust_bearing_2, action: service, cost: 3051.0, time: 0.0043, keep_age: 0.75}
  - {part: thrust_bearing_2, action: repair, cost: 12145.0, time: 0.0096, keep_age: 0.45}
  - {part: thrust_bearing_2, action: replace, cost: 21356.0, time: 0.0054, keep_age: 0.0}
  - {part: volute_support, action: service, cost: 3481.0, time: 0.004, keep_age: 0.68}
  - {part: volute_support, action: repair, cost: 18558.0, time: 0.008, keep_age: 0.45}
  - {part: volute_support, action: replace, cost: 24348.0, time: 0.0061, keep_age: 0.0}
