format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  m: {count: 24, life: {exponential: {mean: 1400}}, repair: {time: {lognormal: {mean: 60, sd: 100}}, crew: c}}
system: {series: [trip, {k_of_n: {k: 14, of: [m]}}]}
crews: {c: {size: 3}}
