# Redundancy allocation, after Ahmadi and Zoulfaghari (2016).
#
# The types' figures and the limits are the paper's. Our copy has lost its equations for each type, so the forms of
# cost, weight and volume are our reading, and so is s = 10.
format: 1
plan: redundancy
name: Redundancy allocation
description: Ten subsystems in series, five of them repairable. How many units, of which type and quality?
parameters: {weight: 300, volume: 380, s: 10, min_availability: 0}

types: allocation-types.csv
units: {min: 2, max: 5}
time: 100
limits: {weight: $weight, volume: $volume}
growth: {weight: connected, volume: squared}    # weight * n * e^(n/s), and volume * n^2
connection_scale: $s
min_availability: $min_availability
front: true
