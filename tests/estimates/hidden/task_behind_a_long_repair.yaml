format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  aux: {count: 2, life: {exponential: {mean: 2e7}}, repair: {time: 3000, crew: c}}
  seal: {life: {weibull: {shape: 12, scale: 2000}}, repair: {time: 1500}}
system: {series: [trip, seal, {parallel: [aux]}]}
crews: {c: {size: 1}}
maintenance: [{units: [seal], every: 300, do: {crew: c}}]
