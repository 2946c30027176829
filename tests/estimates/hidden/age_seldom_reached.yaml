format: 1
horizon: 1 y
components:
  mill: {life: {exponential: {mean: 400}}, repair: {time: 0.1, cost: 10}}
system: mill
maintenance: [{units: [mill], at_age: 3800, do: {time: 700, cost: 100000}}]
