"""The true metrics of a scenario, kept on disk."""

import hashlib
import json
import os
from typing import NamedTuple

import ramsim
from benchmarks.calibration import heavy_tails
from benchmarks.calibration.families import HEAVY_TAILED
from benchmarks.release import CACHE as RELEASE_CACHE

CACHE = RELEASE_CACHE.with_name("calibration")
SHARES = ("reliability", "end_availability", "throughput")
METRICS = ("unavailability", "failures", "mtbf", "mean_outage", "cost_rate", "unserved", *SHARES)

_LARGEST_RELATIVE_ERROR = 1e-4


class Truth(NamedTuple):
    """A true value, and a bound on its error."""

    value: float
    error: float


def size(metric: str, value: float) -> float:
    """What an error or a width is relative to. For a share near 1, that is its distance from 1."""
    return min(value, 1 - value) if metric in SHARES else abs(value)


def truths(scenario: dict, design: int = 1) -> dict[str, Truth]:
    """The metrics that are known closely and are not 0; none if there is no exact method."""
    scenario = scenario | {"parameters": {"design": design}}
    file = CACHE / "exact" / f"{hashlib.sha256(json.dumps(scenario).encode()).hexdigest()[:32]}.json"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(_solve(ramsim.load(scenario))))
        draft.replace(file)
    found = {name: Truth(*pair) for name, pair in json.loads(file.read_text()).items() if name in METRICS}
    return {name: each for name, each in found.items() if each.error < _LARGEST_RELATIVE_ERROR * size(name, each.value)}


def _solve(scenario: ramsim.Scenario) -> dict[str, tuple[float, float]]:
    if mill := scenario.components.get(HEAVY_TAILED):
        line = scenario.components.get("line")
        trips = line and (line.life.expected_value(), line.repair.time.expected_value())
        repair = scenario.to_dict()["components"][HEAVY_TAILED]["repair"]["time"]
        found = heavy_tails.metrics(scenario.horizon, mill.count, mill.life.expected_value(), repair, trips)
        return {name: (value, heavy_tails.RELATIVE_ERROR * size(name, value)) for name, value in found.items()}
    try:
        return {name: (each.mean, each.error_bound) for name, each in ramsim.exact(scenario).metrics.items()}
    except ramsim.NoExactMethod:
        return {}
