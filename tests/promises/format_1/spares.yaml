# Cold standby units or spares on the shelf, after a Persian-language paper on choosing between the two.
#
# The numbers are those of its table 2; its other tables change the first four parameters. Reading the period as a
# year is ours. The paper allows a budget without stating one: the one below buys all eight units in every table.
format: 1
plan: spares
name: Standby units and shelf spares
description: How many cold standby units and shelf spares to buy for one unit that is not repaired.
time_unit: y

parameters:
  rate: 4         # failures in a year of running
  price: 10       # of a standby unit or a spare
  holding: 1.5    # of a shelf spare, for the period
  loss: 1000      # for a whole period down
  max_standby: 3
  max_shelf: 5    # the paper's store holds 6, but it allows only 5
  budget: ($max_standby + $max_shelf) * $price
  min_availability: 0

horizon: 1
rate: $rate
standby_time: 0.01
shelf_time: 0.1

price: $price
holding: $holding
loss: $loss
no_standby_cost: 3

max_standby: $max_standby
max_shelf: $max_shelf
standby_first: true    # no shelf spare until every standby place is filled
budget: $budget
min_availability: $min_availability

formula: exact         # or paper, which counts too little of the time after the last unit fails
