format: 1
horizon: 2 y
components:
  trip: {life: {exponential: {mean: 400}}, repair: {time: 0.1}}
  seal: {life: {weibull: {shape: 3, scale: 150000}}, repair: {time: 2000}}
system: {series: [trip, seal]}
maintenance: [{units: [seal], every: 1 mo, do: {spare: kit}}]
stores: {kit: {stock: 2}}
