format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  tx: {age: 20 y, life: {additive_weibull: {a: 1e-15, b: 0.3, c: 1e-7, d: 3}}, repair: {time: 1500}}
system: {series: [trip, tx]}
maintenance: [{units: [tx], every: 3 mo, do: {time: 0}}]
