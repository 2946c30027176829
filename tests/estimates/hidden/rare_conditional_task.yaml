format: 1
horizon: 1 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  gear: {life: {exponential: {mean: 1e9}}, repair: {time: 1}, condition: {every: 1 mo, transitions: [[0.9999, 0.0001],[0,1]]}}
system: {series: [trip, gear]}
maintenance: [{units: [gear], every: 1 mo, if_state_above: 1, do: {cost: 500000}}]
costs: {failure: 20}
