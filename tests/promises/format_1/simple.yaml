format: 1
horizon: 1000
parameters: {mttr: 10}
components:
  pump: {life: {exponential: {mean: 100}}, repair: {time: {exponential: {mean: $mttr}}, cost: 1000 / $mttr}}
system: pump
costs: {downtime: 10}
optimize: {vary: {mttr: {choices: [5, 10, 20]}}, minimize: cost}
stress: {uncertain: {mttr: {uniform: {low: 5, high: 15}}}, require: {availability: {min: 0.5}}}
