format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  aux: {count: 2, life: {exponential: {mean: 1e7}}, repair: {time: 4000, crew: c}}
  v: {hidden: true, life: {exponential: {mean: 9000}}, repair: {time: 0.1}}
system: {series: [trip, {parallel: [aux]}, v]}
crews: {c: {size: 1}}
maintenance: [{units: [v], every: 8, test: {crew: c}}]
