"""The modelling features that rare-event runs and control variates support."""

from sim.model.errors import RamsimError
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant

_RARE = CORE_FEATURES  # add a feature once the likelihood ratios are known to be right with it
_CONTROL_VARIATES = CORE_FEATURES  # add a feature once the controls are known to keep a mean of zero with it


def require_rare_support(plant: Plant) -> None:
    """Raise `RamsimError`, naming the features, if a rare-event run does not support the plant."""
    if unsupported := plant.unsupported(_RARE):
        raise RamsimError(f"a rare-event run does not support {', '.join(map(str, unsupported))}; leave out --rare")


def unsupported_by_control_variates(plant: Plant) -> list[str]:
    """The plant's features, each with its place, that rule out control variates. It is empty if they may be used."""
    return [str(feature) for feature in plant.unsupported(_CONTROL_VARIATES)]
