format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  line: {life: {exponential: {mean: 1e9}}, repair: {time: 1000}, condition: {every: 3 mo, weight: 2.2, transitions: [[0,1,0,0],[0,0,1,0],[0,0,0,1],[1,0,0,0]]}}
system: {series: [trip, line]}
