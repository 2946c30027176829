# Cold standby units or spares on the shelf, after a Persian-language paper on choosing between the two.
#
# One unit must run for a period of length 1, and nothing is repaired. The paper allows up to 3 standby units and,
# once there are 3, up to 5 shelf spares. The numbers are those of its table 2; reading the period as a year is ours.
#
# The paper chooses 3 standby units and no shelf spare (--set shelf=0) at a cost of 39. Its formula counts no lost time
# after the last unit fails, and that design in fact costs 235.0. The design below is ours, and costs 167.3.
format: 1
name: Standby units and shelf spares
description: One unit backed by cold standby units, which take over quickly, and by shelf spares, which take longer.
time_unit: y
horizon: 1

parameters:
  standby: 3
  shelf: 2
  rate: 4         # failures in a period of running
  price: 10       # of a standby unit or a spare
  holding: 1.5    # of a shelf spare, for the period
  loss: 1000      # for a whole period down

components:
  main:
    life: {exponential: {rate: $rate}}
    price: 3 * 0 ** $standby    # the paper charges 3 for having no standby unit: 0 ** 0 is 1
  standby:
    count: $standby
    life: {exponential: {rate: $rate}}
    price: $price
    start: {time: 0.01}
  shelf:
    count: $shelf
    life: {exponential: {rate: $rate}}
    price: $price + $holding
    start: {time: 0.1}

# Units take over in the order of this list, and do not age while they wait.
system:
  standby: {of: [main, standby, shelf]}

costs:
  downtime: $loss
