# A refinery's hydrogen compressor, after Hatami, Shahrokhi, Pouresmaeeli and Moakedi (2017).
# The tables are the paper's, with five misprints corrected: see docs/papers.md.
format: 1
plan: schedule
name: Hydrogen compressor
description: Which of eight parts to service, repair or replace in each of 24 months.
time_unit: mo
parameters: {budget: 8500000, periods: 24}

objective: paper          # the product of the months' availabilities; or availability, or cost
periods: $periods
budget: $budget
stop_cost: 10000          # for each month with any action
repair_time: 0.02         # months, for any failure
downtime_cost: 20000      # for each month of repair after a failure
parts: compressor-parts.csv
actions: compressor-actions.csv
