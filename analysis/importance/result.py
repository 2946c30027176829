"""The answer of `importance`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from sim import Estimate, Notice, Scenario
from sim.output_folder import StudyFiles
from sim.results import StudyResult, StudyRun, Table

MEASURES = (
    "criticality",
    "birnbaum",
    "achievement_worth",
    "reduction_worth",
    "improvement_potential",
    "fussell_vesely",
)
_COLUMNS = ["unit", *(f"{measure}{end}" for measure in MEASURES for end in ("", "_low", "_high"))]
_RELEASED_COLUMNS = 13  # a file of an earlier version has only these
_SET_COLUMNS = ["units", "downtime_share", "low", "high"]


@dataclass(frozen=True)
class FailedSet:
    """Units that were out together, and the share of the system's downtime for which just these were behind it.

    Attributes:
        units: their names.
        downtime_share: that share, from 0 to 1.

    Example:
        >>> ramsim.importance("pump_station", replications=100, seed=1).failed_sets[0].units
        ('valve',)
    """

    units: tuple[str, ...]
    downtime_share: Estimate


@dataclass(frozen=True)
class Importance(StudyResult):
    """The result of `importance`: how much each unit matters to the system's downtime.

    Attributes:
        scenario: what was simulated.
        unavailability: that of the system.
        units: by unit, the one with most to gain first, its "improvement_potential", "criticality", "fussell_vesely",
            "birnbaum", "achievement_worth" and "reduction_worth". A measure whose denominator was 0 is left out; for
            any other that is left out there is a warning.
        failed_sets: the 20 sets of units with the most downtime.
        run: the engine, seed and `replications` of the plant as it is, and whether the result is partial.
        warnings: sentences on what the numbers cannot show.

    Example:
        >>> result = ramsim.importance("pump_station", replications=100, seed=1)
        >>> result.units["valve"]["birnbaum"].low > 0.99
        True
    """

    _files = StudyFiles(
        "importance",
        "importance.json",
        {"importance.csv": ",".join(_COLUMNS[:_RELEASED_COLUMNS]), "failed_sets.csv": ",".join(_SET_COLUMNS)},
        charts=("improvement_potential", "criticality", "failed_sets", "birnbaum", "fussell_vesely"),
    )

    scenario: Scenario
    unavailability: Estimate
    units: Mapping[str, Mapping[str, Estimate]]
    failed_sets: tuple[FailedSet, ...]
    run: StudyRun
    warnings: tuple[Notice, ...]

    def _data(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("unavailability", "units", "failed_sets", "run")}

    def _tables(self) -> dict[str, Table]:
        units = [[name, *(x for key in MEASURES for x in _cells(own.get(key)))] for name, own in self.units.items()]
        sets = [[" + ".join(each.units), *_cells(each.downtime_share)] for each in self.failed_sets]
        return {"importance": Table(_COLUMNS, units, keys=1), "failed_sets": Table(_SET_COLUMNS, sets)}


def _cells(estimate: Estimate | None) -> tuple[float, ...]:
    return (estimate.mean, estimate.low, estimate.high) if estimate else (math.nan,) * 3
