"""The text, charts, page and command of a simulation. Its method is `sim.simulate`, and its result `sim.Result`."""
