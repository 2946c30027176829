# Redundancy allocation, after Ahmadi and Zoulfaghari (2016).
#
# The types' figures and the limits are the paper's. Our copy has lost its equations for each type, so the forms of
# cost, weight and volume are our reading, and so is s = 10.
format: 1
plan: redundancy
name: Redundancy allocation
description: Ten subsystems in series, five of them repairable. How many units, of which type and quality?
parameters: {weight: 300, volume: 380, s: 10, min_availability: 0}
types:
  - {subsystem: '1', type: '1', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 2.33e-05, beta: 1.5, weight: 
      7.0, volume: 1.0}
  - {subsystem: '1', type: '2', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 2.11e-05, beta: 1.5, weight: 
      8.0, volume: 2.0}
  - {subsystem: '1', type: '3', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 2.41e-05, beta: 1.5, weight: 
      7.5, volume: 4.0}
  - {subsystem: '1', type: '4', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 2.25e-05, beta: 1.5, weight: 
      7.8, volume: 1.0}
  - {subsystem: '2', type: '1', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 1.45e-05, beta: 1.5, weight: 
      8.0, volume: 2.0}
  - {subsystem: '2', type: '2', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 1.58e-05, beta: 1.5, weight: 
      8.4, volume: 2.0}
  - {subsystem: '2', type: '3', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 1.75e-05, beta: 1.5, weight: 
      7.5, volume: 1.0}
  - {subsystem: '2', type: '4', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 1.42e-05, beta: 1.5, weight: 
      8.4, volume: 3.0}
  - {subsystem: '3', type: '1', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 5.41e-06, beta: 1.5, weight: 
      8.0, volume: 3.0}
  - {subsystem: '3', type: '2', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 5.21e-06, beta: 1.5, weight: 
      8.4, volume: 2.0}
  - {subsystem: '3', type: '3', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 5.55e-06, beta: 1.5, weight: 
      8.3, volume: 3.0}
  - {subsystem: '3', type: '4', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 5.32e-06, beta: 1.5, weight: 
      7.9, volume: 2.0}
  - {subsystem: '4', type: '1', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 8.05e-05, beta: 1.5, weight: 
      6.0, volume: 4.0}
  - {subsystem: '4', type: '2', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 8.1e-05, beta: 1.5, weight: 
      6.5, volume: 4.0}
  - {subsystem: '4', type: '3', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 7.98e-05, beta: 1.5, weight: 
      5.8, volume: 3.0}
  - {subsystem: '4', type: '4', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 8.7e-05, beta: 1.5, weight: 
      5.9, volume: 5.0}
  - {subsystem: '5', type: '1', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 1.95e-05, beta: 1.5, weight: 
      9.0, volume: 2.0}
  - {subsystem: '5', type: '2', failure_rate_min: 0.0005, failure_rate_max: 0.002, alpha: 1.89e-05, beta: 1.5, weight: 
      9.2, volume: 2.0}
  - {subsystem: '5', type: '3', failure_rate_min: 0.0004, failure_rate_max: 0.002, alpha: 1.92e-05, beta: 1.5, weight: 
      9.6, volume: 3.0}
  - {subsystem: '5', type: '4', failure_rate_min: 0.0003, failure_rate_max: 0.002, alpha: 1.9e-05, beta: 1.5, weight: 
      8.8, volume: 3.0}
  - {subsystem: '6', type: '1', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.2, repair_rate_max: 
      0.34, a: 0.04, p: -0.32, b: 0.04, q: 0.34, weight: 5.0, volume: 4.0}
  - {subsystem: '6', type: '2', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.03, p: -0.33, b: 0.03, q: 0.33, weight: 7.9, volume: 4.0}
  - {subsystem: '6', type: '3', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.45, 
      repair_rate_max: 0.765, a: 0.033, p: -0.31, b: 0.04, q: 0.32, weight: 8.1, volume: 3.0}
  - {subsystem: '6', type: '4', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.4, repair_rate_max: 
      0.68, a: 0.035, p: -0.34, b: 0.04, q: 0.34, weight: 8.2, volume: 3.0}
  - {subsystem: '7', type: '1', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.2, p: -0.16, b: 0.02, q: 0.17, weight: 5.0, volume: 1.0}
  - {subsystem: '7', type: '2', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.2, repair_rate_max: 
      0.34, a: 0.25, p: -0.17, b: 0.02, q: 0.17, weight: 5.1, volume: 1.0}
  - {subsystem: '7', type: '3', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.19, p: -0.155, b: 0.03, q: 0.18, weight: 5.2, volume: 2.0}
  - {subsystem: '7', type: '4', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.45, 
      repair_rate_max: 0.765, a: 0.21, p: -0.16, b: 0.015, q: 0.168, weight: 4.8, volume: 1.0}
  - {subsystem: '8', type: '1', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.4, repair_rate_max: 
      0.68, a: 0.5, p: -0.8, b: 0.1, q: 0.85, weight: 6.0, volume: 2.0}
  - {subsystem: '8', type: '2', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.45, p: -0.9, b: 0.15, q: 0.86, weight: 6.1, volume: 2.0}
  - {subsystem: '8', type: '3', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.2, repair_rate_max: 
      0.34, a: 0.51, p: -0.88, b: 0.12, q: 0.84, weight: 6.0, volume: 3.0}
  - {subsystem: '8', type: '4', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.52, p: -0.8, b: 0.13, q: 0.87, weight: 6.3, volume: 2.0}
  - {subsystem: '9', type: '1', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.45, 
      repair_rate_max: 0.765, a: 0.8, p: -0.64, b: 0.08, q: 0.68, weight: 7.0, volume: 2.0}
  - {subsystem: '9', type: '2', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.4, repair_rate_max: 
      0.68, a: 0.81, p: -0.65, b: 0.07, q: 0.69, weight: 7.1, volume: 2.0}
  - {subsystem: '9', type: '3', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.79, p: -0.64, b: 0.08, q: 0.68, weight: 7.2, volume: 3.0}
  - {subsystem: '9', type: '4', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.2, repair_rate_max: 
      0.34, a: 0.82, p: -0.66, b: 0.085, q: 0.67, weight: 7.1, volume: 1.0}
  - {subsystem: '10', type: '1', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.12, p: -0.96, b: 0.12, q: 1.02, weight: 7.0, volume: 3.0}
  - {subsystem: '10', type: '2', failure_rate_min: 0.0005, failure_rate_max: 0.002, repair_rate_min: 0.45, 
      repair_rate_max: 0.765, a: 0.11, p: -0.96, b: 0.1, q: 1.01, weight: 6.9, volume: 3.0}
  - {subsystem: '10', type: '3', failure_rate_min: 0.0004, failure_rate_max: 0.002, repair_rate_min: 0.4, 
      repair_rate_max: 0.68, a: 0.1, p: -0.95, b: 0.11, q: 1.03, weight: 6.8, volume: 2.0}
  - {subsystem: '10', type: '4', failure_rate_min: 0.0003, failure_rate_max: 0.002, repair_rate_min: 0.35, 
      repair_rate_max: 0.595, a: 0.12, p: -0.94, b: 0.12, q: 1.02, weight: 6.7, volume: 3.0}
units: {min: 2, max: 5}
time: 100
limits: {weight: $weight, volume: $volume}
growth: {weight: connected, volume: squared}
connection_scale: $s
min_availability: $min_availability
front: true
