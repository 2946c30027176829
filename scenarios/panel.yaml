# Two circuits of an electrical panel that share a load, after Asadzadeh and others (2023).
#
# This is the paper's reliability over one inspection interval, in which nothing is repaired. It prints 0.9804.
# All the numbers are the paper's; reading its unit of time as the hour is ours.
# With --set exponent=0 the load no longer matters, and the reliability rises to 0.99903.
format: 1
name: Electrical panel
description: Two circuits that share a load, and their reliability over one inspection interval.
horizon: $interval

parameters:
  interval: 100
  circuits: 2
  load: 4
  exponent: 1.5

components:
  circuit:
    count: $circuits
    life: {weibull: {shape: 1.5, scale: 1000}}

# Each running circuit's hazard is multiplied by (load / circuits running)^exponent: 2.83 for two, and 8 for the last.
system:
  load_sharing: {of: [circuit], k: 1, load: $load, exponent: $exponent, model: tampered}
