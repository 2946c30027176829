"""The errors that ramsim raises on purpose."""


class RamsimError(Exception):
    """Base of every error that reports a fault in the user's input; its text is ready to show."""


class SimulationError(RamsimError):
    """A history cannot be finished."""
