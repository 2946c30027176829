"""Running histories: the choice of engine, workers, the stopping rule and the event log."""
