"""A quick, rough model of a plant's outages, which errs on the high side. Start reading at `model`.

It never gives an estimate. It says only what outages a sample may have missed, and steers a rare-event run.
"""
