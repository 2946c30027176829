format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  main: {life: {exponential: {mean: 1e7}}, repair: {time: 5}}
  backup: {life: {exponential: {mean: 1e7}}, repair: {time: 5}}
system: {series: [trip, {standby: {of: [main, backup]}}]}
maintenance: [{units: [backup], at_age: 2000, do: {cost: 200000}}]
costs: {failure: 10}
