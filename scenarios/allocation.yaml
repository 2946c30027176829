# Redundancy allocation, after Ahmadi and Zoulfaghari (2016).
#
# Ten subsystems in series, each of 2 to 5 units in parallel, chosen from four types that may mix. Subsystems 1 to 5 are
# never repaired. The paper asks for the availability at 100 h (end_availability) and the cost of buying the units.
#
# The types' figures and bounds are the paper's. The design below is ours: it keeps the paper's limits and is not an
# optimum. Our copy of the paper has lost its cost equations, so these are our reading. The n units of one type cost
#     alpha * (1/lambda)^beta * (n + e^(n/s))     in subsystems 1 to 5
#     n * (a * lambda^p + b * mu^q)               in subsystems 6 to 10
# When you change the design, keep its limits, which a simulation does not check:
#     sum of weight * n * e^(n/s) <= 300,  sum of volume * n^2 <= 380
format: 1
name: Redundancy allocation
description: Ten subsystems in series, each with a choice of redundant units, and their availability at 100 h.
horizon: 100

# For subsystem S and type T: n_S_T units, failing at the rate lambda_S_T and repaired at the rate mu_S_T, per hour.
parameters:
  s: 10

  n_1_1: 2              # weight 7, volume 1
  lambda_1_1: 0.0007    # 0.0004 to 0.002
  n_1_2: 0              # weight 8, volume 2
  lambda_1_2: 0.0007    # 0.0004 to 0.002
  n_1_3: 0              # weight 7.5, volume 4
  lambda_1_3: 0.0007    # 0.0005 to 0.002
  n_1_4: 1              # weight 7.8, volume 1
  lambda_1_4: 0.0007    # 0.0003 to 0.002

  n_2_1: 0              # weight 8, volume 2
  lambda_2_1: 0.0007    # 0.0005 to 0.002
  n_2_2: 0              # weight 8.4, volume 2
  lambda_2_2: 0.0007    # 0.0004 to 0.002
  n_2_3: 3              # weight 7.5, volume 1
  lambda_2_3: 0.0007    # 0.0003 to 0.002
  n_2_4: 0              # weight 8.4, volume 3
  lambda_2_4: 0.0007    # 0.0005 to 0.002

  n_3_1: 0              # weight 8, volume 3
  lambda_3_1: 0.0007    # 0.0004 to 0.002
  n_3_2: 3              # weight 8.4, volume 2
  lambda_3_2: 0.0007    # 0.0003 to 0.002
  n_3_3: 0              # weight 8.3, volume 3
  lambda_3_3: 0.0007    # 0.0004 to 0.002
  n_3_4: 0              # weight 7.9, volume 2
  lambda_3_4: 0.0007    # 0.0004 to 0.002

  n_4_1: 0              # weight 6, volume 4
  lambda_4_1: 0.0007    # 0.0005 to 0.002
  n_4_2: 0              # weight 6.5, volume 4
  lambda_4_2: 0.0007    # 0.0003 to 0.002
  n_4_3: 3              # weight 5.8, volume 3
  lambda_4_3: 0.0007    # 0.0005 to 0.002
  n_4_4: 0              # weight 5.9, volume 5
  lambda_4_4: 0.0007    # 0.0004 to 0.002

  n_5_1: 3              # weight 9, volume 2
  lambda_5_1: 0.0007    # 0.0003 to 0.002
  n_5_2: 0              # weight 9.2, volume 2
  lambda_5_2: 0.0007    # 0.0005 to 0.002
  n_5_3: 0              # weight 9.6, volume 3
  lambda_5_3: 0.0007    # 0.0004 to 0.002
  n_5_4: 0              # weight 8.8, volume 3
  lambda_5_4: 0.0007    # 0.0003 to 0.002

  n_6_1: 2              # weight 5, volume 4
  lambda_6_1: 0.002     # 0.0004 to 0.002
  mu_6_1: 0.2           # 0.2 to 0.34
  n_6_2: 0              # weight 7.9, volume 4
  lambda_6_2: 0.002     # 0.0004 to 0.002
  mu_6_2: 0.35          # 0.35 to 0.595
  n_6_3: 0              # weight 8.1, volume 3
  lambda_6_3: 0.002     # 0.0005 to 0.002
  mu_6_3: 0.45          # 0.45 to 0.765
  n_6_4: 0              # weight 8.2, volume 3
  lambda_6_4: 0.002     # 0.0003 to 0.002
  mu_6_4: 0.4           # 0.4 to 0.68

  n_7_1: 0              # weight 5, volume 1
  lambda_7_1: 0.002     # 0.0005 to 0.002
  mu_7_1: 0.35          # 0.35 to 0.595
  n_7_2: 0              # weight 5.1, volume 1
  lambda_7_2: 0.002     # 0.0004 to 0.002
  mu_7_2: 0.2           # 0.2 to 0.34
  n_7_3: 0              # weight 5.2, volume 2
  lambda_7_3: 0.002     # 0.0003 to 0.002
  mu_7_3: 0.35          # 0.35 to 0.595
  n_7_4: 2              # weight 4.8, volume 1
  lambda_7_4: 0.002     # 0.0005 to 0.002
  mu_7_4: 0.45          # 0.45 to 0.765

  n_8_1: 2              # weight 6, volume 2
  lambda_8_1: 0.002     # 0.0004 to 0.002
  mu_8_1: 0.4           # 0.4 to 0.68
  n_8_2: 0              # weight 6.1, volume 2
  lambda_8_2: 0.002     # 0.0003 to 0.002
  mu_8_2: 0.35          # 0.35 to 0.595
  n_8_3: 0              # weight 6, volume 3
  lambda_8_3: 0.002     # 0.0003 to 0.002
  mu_8_3: 0.2           # 0.2 to 0.34
  n_8_4: 0              # weight 6.3, volume 2
  lambda_8_4: 0.002     # 0.0004 to 0.002
  mu_8_4: 0.35          # 0.35 to 0.595

  n_9_1: 0              # weight 7, volume 2
  lambda_9_1: 0.002     # 0.0005 to 0.002
  mu_9_1: 0.45          # 0.45 to 0.765
  n_9_2: 0              # weight 7.1, volume 2
  lambda_9_2: 0.002     # 0.0003 to 0.002
  mu_9_2: 0.4           # 0.4 to 0.68
  n_9_3: 0              # weight 7.2, volume 3
  lambda_9_3: 0.002     # 0.0005 to 0.002
  mu_9_3: 0.35          # 0.35 to 0.595
  n_9_4: 2              # weight 7.1, volume 1
  lambda_9_4: 0.002     # 0.0004 to 0.002
  mu_9_4: 0.2           # 0.2 to 0.34

  n_10_1: 0             # weight 7, volume 3
  lambda_10_1: 0.002    # 0.0003 to 0.002
  mu_10_1: 0.35         # 0.35 to 0.595
  n_10_2: 0             # weight 6.9, volume 3
  lambda_10_2: 0.002    # 0.0005 to 0.002
  mu_10_2: 0.45         # 0.45 to 0.765
  n_10_3: 2             # weight 6.8, volume 2
  lambda_10_3: 0.002    # 0.0004 to 0.002
  mu_10_3: 0.4          # 0.4 to 0.68
  n_10_4: 0             # weight 6.7, volume 3
  lambda_10_4: 0.002    # 0.0003 to 0.002
  mu_10_4: 0.35         # 0.35 to 0.595

# A price is for one unit, so the cost of a type is divided by n. The term 0 ** n keeps that defined when n is 0.
components:
  type_1_1:
    count: $n_1_1
    life: {exponential: {rate: $lambda_1_1}}
    price: 2.33e-05 / $lambda_1_1 ** 1.5 * ($n_1_1 + 2.718281828459 ** ($n_1_1 / $s)) / ($n_1_1 + 0 ** $n_1_1)
  type_1_2:
    count: $n_1_2
    life: {exponential: {rate: $lambda_1_2}}
    price: 2.11e-05 / $lambda_1_2 ** 1.5 * ($n_1_2 + 2.718281828459 ** ($n_1_2 / $s)) / ($n_1_2 + 0 ** $n_1_2)
  type_1_3:
    count: $n_1_3
    life: {exponential: {rate: $lambda_1_3}}
    price: 2.41e-05 / $lambda_1_3 ** 1.5 * ($n_1_3 + 2.718281828459 ** ($n_1_3 / $s)) / ($n_1_3 + 0 ** $n_1_3)
  type_1_4:
    count: $n_1_4
    life: {exponential: {rate: $lambda_1_4}}
    price: 2.25e-05 / $lambda_1_4 ** 1.5 * ($n_1_4 + 2.718281828459 ** ($n_1_4 / $s)) / ($n_1_4 + 0 ** $n_1_4)
  type_2_1:
    count: $n_2_1
    life: {exponential: {rate: $lambda_2_1}}
    price: 1.45e-05 / $lambda_2_1 ** 1.5 * ($n_2_1 + 2.718281828459 ** ($n_2_1 / $s)) / ($n_2_1 + 0 ** $n_2_1)
  type_2_2:
    count: $n_2_2
    life: {exponential: {rate: $lambda_2_2}}
    price: 1.58e-05 / $lambda_2_2 ** 1.5 * ($n_2_2 + 2.718281828459 ** ($n_2_2 / $s)) / ($n_2_2 + 0 ** $n_2_2)
  type_2_3:
    count: $n_2_3
    life: {exponential: {rate: $lambda_2_3}}
    price: 1.75e-05 / $lambda_2_3 ** 1.5 * ($n_2_3 + 2.718281828459 ** ($n_2_3 / $s)) / ($n_2_3 + 0 ** $n_2_3)
  type_2_4:
    count: $n_2_4
    life: {exponential: {rate: $lambda_2_4}}
    price: 1.42e-05 / $lambda_2_4 ** 1.5 * ($n_2_4 + 2.718281828459 ** ($n_2_4 / $s)) / ($n_2_4 + 0 ** $n_2_4)
  type_3_1:
    count: $n_3_1
    life: {exponential: {rate: $lambda_3_1}}
    price: 5.41e-06 / $lambda_3_1 ** 1.5 * ($n_3_1 + 2.718281828459 ** ($n_3_1 / $s)) / ($n_3_1 + 0 ** $n_3_1)
  type_3_2:
    count: $n_3_2
    life: {exponential: {rate: $lambda_3_2}}
    price: 5.21e-06 / $lambda_3_2 ** 1.5 * ($n_3_2 + 2.718281828459 ** ($n_3_2 / $s)) / ($n_3_2 + 0 ** $n_3_2)
  type_3_3:
    count: $n_3_3
    life: {exponential: {rate: $lambda_3_3}}
    price: 5.55e-06 / $lambda_3_3 ** 1.5 * ($n_3_3 + 2.718281828459 ** ($n_3_3 / $s)) / ($n_3_3 + 0 ** $n_3_3)
  type_3_4:
    count: $n_3_4
    life: {exponential: {rate: $lambda_3_4}}
    price: 5.32e-06 / $lambda_3_4 ** 1.5 * ($n_3_4 + 2.718281828459 ** ($n_3_4 / $s)) / ($n_3_4 + 0 ** $n_3_4)
  type_4_1:
    count: $n_4_1
    life: {exponential: {rate: $lambda_4_1}}
    price: 8.05e-05 / $lambda_4_1 ** 1.5 * ($n_4_1 + 2.718281828459 ** ($n_4_1 / $s)) / ($n_4_1 + 0 ** $n_4_1)
  type_4_2:
    count: $n_4_2
    life: {exponential: {rate: $lambda_4_2}}
    price: 8.1e-05 / $lambda_4_2 ** 1.5 * ($n_4_2 + 2.718281828459 ** ($n_4_2 / $s)) / ($n_4_2 + 0 ** $n_4_2)
  type_4_3:
    count: $n_4_3
    life: {exponential: {rate: $lambda_4_3}}
    price: 7.98e-05 / $lambda_4_3 ** 1.5 * ($n_4_3 + 2.718281828459 ** ($n_4_3 / $s)) / ($n_4_3 + 0 ** $n_4_3)
  type_4_4:
    count: $n_4_4
    life: {exponential: {rate: $lambda_4_4}}
    price: 8.7e-05 / $lambda_4_4 ** 1.5 * ($n_4_4 + 2.718281828459 ** ($n_4_4 / $s)) / ($n_4_4 + 0 ** $n_4_4)
  type_5_1:
    count: $n_5_1
    life: {exponential: {rate: $lambda_5_1}}
    price: 1.95e-05 / $lambda_5_1 ** 1.5 * ($n_5_1 + 2.718281828459 ** ($n_5_1 / $s)) / ($n_5_1 + 0 ** $n_5_1)
  type_5_2:
    count: $n_5_2
    life: {exponential: {rate: $lambda_5_2}}
    price: 1.89e-05 / $lambda_5_2 ** 1.5 * ($n_5_2 + 2.718281828459 ** ($n_5_2 / $s)) / ($n_5_2 + 0 ** $n_5_2)
  type_5_3:
    count: $n_5_3
    life: {exponential: {rate: $lambda_5_3}}
    price: 1.92e-05 / $lambda_5_3 ** 1.5 * ($n_5_3 + 2.718281828459 ** ($n_5_3 / $s)) / ($n_5_3 + 0 ** $n_5_3)
  type_5_4:
    count: $n_5_4
    life: {exponential: {rate: $lambda_5_4}}
    price: 1.9e-05 / $lambda_5_4 ** 1.5 * ($n_5_4 + 2.718281828459 ** ($n_5_4 / $s)) / ($n_5_4 + 0 ** $n_5_4)
  type_6_1:
    count: $n_6_1
    life: {exponential: {rate: $lambda_6_1}}
    repair: {time: {exponential: {rate: $mu_6_1}}}
    price: 0.04 * $lambda_6_1 ** (-0.32) + 0.04 * $mu_6_1 ** 0.34
  type_6_2:
    count: $n_6_2
    life: {exponential: {rate: $lambda_6_2}}
    repair: {time: {exponential: {rate: $mu_6_2}}}
    price: 0.03 * $lambda_6_2 ** (-0.33) + 0.03 * $mu_6_2 ** 0.33
  type_6_3:
    count: $n_6_3
    life: {exponential: {rate: $lambda_6_3}}
    repair: {time: {exponential: {rate: $mu_6_3}}}
    price: 0.033 * $lambda_6_3 ** (-0.31) + 0.04 * $mu_6_3 ** 0.32
  type_6_4:
    count: $n_6_4
    life: {exponential: {rate: $lambda_6_4}}
    repair: {time: {exponential: {rate: $mu_6_4}}}
    price: 0.035 * $lambda_6_4 ** (-0.34) + 0.04 * $mu_6_4 ** 0.34
  type_7_1:
    count: $n_7_1
    life: {exponential: {rate: $lambda_7_1}}
    repair: {time: {exponential: {rate: $mu_7_1}}}
    price: 0.2 * $lambda_7_1 ** (-0.16) + 0.02 * $mu_7_1 ** 0.17
  type_7_2:
    count: $n_7_2
    life: {exponential: {rate: $lambda_7_2}}
    repair: {time: {exponential: {rate: $mu_7_2}}}
    price: 0.25 * $lambda_7_2 ** (-0.17) + 0.02 * $mu_7_2 ** 0.17
  type_7_3:
    count: $n_7_3
    life: {exponential: {rate: $lambda_7_3}}
    repair: {time: {exponential: {rate: $mu_7_3}}}
    price: 0.19 * $lambda_7_3 ** (-0.155) + 0.03 * $mu_7_3 ** 0.18
  type_7_4:
    count: $n_7_4
    life: {exponential: {rate: $lambda_7_4}}
    repair: {time: {exponential: {rate: $mu_7_4}}}
    price: 0.21 * $lambda_7_4 ** (-0.16) + 0.015 * $mu_7_4 ** 0.168
  type_8_1:
    count: $n_8_1
    life: {exponential: {rate: $lambda_8_1}}
    repair: {time: {exponential: {rate: $mu_8_1}}}
    price: 0.5 * $lambda_8_1 ** (-0.8) + 0.1 * $mu_8_1 ** 0.85
  type_8_2:
    count: $n_8_2
    life: {exponential: {rate: $lambda_8_2}}
    repair: {time: {exponential: {rate: $mu_8_2}}}
    price: 0.45 * $lambda_8_2 ** (-0.9) + 0.15 * $mu_8_2 ** 0.86
  type_8_3:
    count: $n_8_3
    life: {exponential: {rate: $lambda_8_3}}
    repair: {time: {exponential: {rate: $mu_8_3}}}
    price: 0.51 * $lambda_8_3 ** (-0.88) + 0.12 * $mu_8_3 ** 0.84
  type_8_4:
    count: $n_8_4
    life: {exponential: {rate: $lambda_8_4}}
    repair: {time: {exponential: {rate: $mu_8_4}}}
    price: 0.52 * $lambda_8_4 ** (-0.8) + 0.13 * $mu_8_4 ** 0.87
  type_9_1:
    count: $n_9_1
    life: {exponential: {rate: $lambda_9_1}}
    repair: {time: {exponential: {rate: $mu_9_1}}}
    price: 0.8 * $lambda_9_1 ** (-0.64) + 0.08 * $mu_9_1 ** 0.68
  type_9_2:
    count: $n_9_2
    life: {exponential: {rate: $lambda_9_2}}
    repair: {time: {exponential: {rate: $mu_9_2}}}
    price: 0.81 * $lambda_9_2 ** (-0.65) + 0.07 * $mu_9_2 ** 0.69
  type_9_3:
    count: $n_9_3
    life: {exponential: {rate: $lambda_9_3}}
    repair: {time: {exponential: {rate: $mu_9_3}}}
    price: 0.79 * $lambda_9_3 ** (-0.64) + 0.08 * $mu_9_3 ** 0.68
  type_9_4:
    count: $n_9_4
    life: {exponential: {rate: $lambda_9_4}}
    repair: {time: {exponential: {rate: $mu_9_4}}}
    price: 0.82 * $lambda_9_4 ** (-0.66) + 0.085 * $mu_9_4 ** 0.67
  type_10_1:
    count: $n_10_1
    life: {exponential: {rate: $lambda_10_1}}
    repair: {time: {exponential: {rate: $mu_10_1}}}
    price: 0.12 * $lambda_10_1 ** (-0.96) + 0.12 * $mu_10_1 ** 1.02
  type_10_2:
    count: $n_10_2
    life: {exponential: {rate: $lambda_10_2}}
    repair: {time: {exponential: {rate: $mu_10_2}}}
    price: 0.11 * $lambda_10_2 ** (-0.96) + 0.1 * $mu_10_2 ** 1.01
  type_10_3:
    count: $n_10_3
    life: {exponential: {rate: $lambda_10_3}}
    repair: {time: {exponential: {rate: $mu_10_3}}}
    price: 0.1 * $lambda_10_3 ** (-0.95) + 0.11 * $mu_10_3 ** 1.03
  type_10_4:
    count: $n_10_4
    life: {exponential: {rate: $lambda_10_4}}
    repair: {time: {exponential: {rate: $mu_10_4}}}
    price: 0.12 * $lambda_10_4 ** (-0.94) + 0.12 * $mu_10_4 ** 1.02

blocks:
  subsystem_1: {parallel: [type_1_1, type_1_2, type_1_3, type_1_4]}
  subsystem_2: {parallel: [type_2_1, type_2_2, type_2_3, type_2_4]}
  subsystem_3: {parallel: [type_3_1, type_3_2, type_3_3, type_3_4]}
  subsystem_4: {parallel: [type_4_1, type_4_2, type_4_3, type_4_4]}
  subsystem_5: {parallel: [type_5_1, type_5_2, type_5_3, type_5_4]}
  subsystem_6: {parallel: [type_6_1, type_6_2, type_6_3, type_6_4]}
  subsystem_7: {parallel: [type_7_1, type_7_2, type_7_3, type_7_4]}
  subsystem_8: {parallel: [type_8_1, type_8_2, type_8_3, type_8_4]}
  subsystem_9: {parallel: [type_9_1, type_9_2, type_9_3, type_9_4]}
  subsystem_10: {parallel: [type_10_1, type_10_2, type_10_3, type_10_4]}

system:
  series:
    - subsystem_1
    - subsystem_2
    - subsystem_3
    - subsystem_4
    - subsystem_5
    - subsystem_6
    - subsystem_7
    - subsystem_8
    - subsystem_9
    - subsystem_10
