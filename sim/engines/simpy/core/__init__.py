"""What the processes build on: the clock, random draws, the block diagram, statistics and the event log."""
