"""The metrics that are one mean over another."""

from collections.abc import Mapping

from analysis.exact.answer import ExactValue, NoExactMethod
from sim.model.plant import Plant

RATIOS = {  # the share of the time, and the events that it is divided among
    "mtbf": ("availability", "failures"),
    "mean_outage": ("unavailability", "failures", "planned_stops"),
}


def ratio(name: str, plant: Plant, means: Mapping[str, ExactValue]) -> ExactValue:
    """The ratio of this name: period × share of the time / events. Raises `NoExactMethod` if it has no value."""
    if missing := [part for part in RATIOS[name] if part not in means]:
        raise NoExactMethod(f"it needs {' and '.join(missing)}")
    share, *counts = (means[part] for part in RATIOS[name])
    # No method gives `failures` where a planned stop can turn into one, so no outage is counted twice.
    events, error = sum(count.mean for count in counts), sum(count.error_bound for count in counts)
    if events <= error:
        raise NoExactMethod("the system never fails")
    span = plant.horizon - plant.warm_up
    mean = span * share.mean / events
    if mean > 1e300:
        raise NoExactMethod("the system next to never fails")
    return ExactValue(mean, (span * share.error_bound + mean * error) / (events - error))
