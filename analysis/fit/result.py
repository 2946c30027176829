"""The answer of `fit`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from analysis.fit.condition_models import Readings
from analysis.fit.draws import draw_table
from analysis.fit.groups import fit_groups, read_records
from analysis.fit.lives import Lives
from analysis.fit.model import Findings, Fit, Request, extras_in
from analysis.fit.repair_models import Fleet
from sim import Notice, RamsimError
from sim.io.plain_data import from_data
from sim.io.tables import TableOptions
from sim.io.tables.grid import Grid, Row, trimmed
from sim.output_folder import StudyFiles
from sim.results import StudyResult, Table

IN_MEMORY = "<records>"  # in place of a file's name
RECORD_CLASSES: dict[str, type] = {"life": Lives, "repairs": Fleet, "conditions": Readings}  # by kind

_COLUMNS = ["group", "distribution", "parameter", "estimate", "low", "high", "log_likelihood", "aicc", "at_bound"]
_CHARTS = ("probability", "cumulative_failures", "hazard_by_state")
_GROUP_KEYS = ("group", "units", "failures", "notes", "left_out")
_NO_CHARTS = Notice(
    "no_charts", "The records in this file lack a unit or a decimal mark, so there are no charts. Fit them again."
)


@dataclass(frozen=True, kw_only=True)
class FitResult(StudyResult):
    """The result of `fit`: the models that were fitted to each group of records.

    Attributes:
        kind: the kind of the records: life, repairs or conditions.
        file: the records' file, or "<records>" if they came from memory.
        confidence: the level of the intervals.
        groups: each group's `fits`, `units`, `failures`, `notes` and `left_out`. There is one unless `by` was given.
        options: the arguments that were given.
        records: the table as it was read, the headings first.
        warnings: sentences on how the records were read.

    Example:
        >>> result = ramsim.fit([60, 85, 110, 140, 150], distribution="weibull")
        >>> list(result.to_frame()["parameter"])
        ['shape', 'scale']
    """

    _files = StudyFiles(
        "fit", "fit.json", {"fit.csv": ",".join(_COLUMNS)}, charts=(*_CHARTS, *(f"{n}_[1-9]*_*" for n in _CHARTS))
    )

    kind: str
    file: str
    confidence: float
    groups: tuple[Findings, ...]
    options: Mapping[str, Any]
    records: tuple[tuple[str, ...], ...]
    warnings: tuple[Notice, ...] = ()

    @property
    def fits(self) -> tuple[Fit, ...]:
        """All the fits, group by group, the best first."""
        return tuple(fit for group in self.groups for fit in group.fits)

    @property
    def time_unit(self) -> str | None:
        """The unit of the fitted times; None if neither the records nor the arguments state one."""
        return self.groups[0].time_unit

    def _data(self) -> dict[str, Any]:
        return {
            "fits": [{"group": group.group, **fit.to_dict()} for group in self.groups for fit in group.fits],
            **{key: getattr(self, key) for key in ("kind", "time_unit", "confidence")},
            "groups": [{key: getattr(group, key) for key in _GROUP_KEYS} | dict(group.extras) for group in self.groups],
        }

    def _saved_data(self) -> dict[str, object]:
        fits = zip(self._data()["fits"], self.fits, strict=True)
        return {
            "fits": [data | {"draws": draw_table(fit)} for data, fit in fits],
            **{key: getattr(self, key) for key in ("file", "options", "records")},
            "by_group": [{"time_unit": each.time_unit, "chart_data": each._records} for each in self.groups],
        }

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        groups = []
        for place, group in enumerate(data["groups"]):
            own = (
                data["by_group"][place] if "by_group" in data else {"time_unit": data["time_unit"], "chart_data": None}
            )
            records = own["chart_data"] and from_data(RECORD_CLASSES[data["kind"]], own["chart_data"])
            fits = tuple(Fit._from_saved(each) for each in data["fits"] if each["group"] == group["group"])
            groups.append(
                from_data(Findings, group | own, fits=fits, extras=extras_in(group, Findings), _records=records)
            )
        result = from_data(cls, data, groups=tuple(groups))
        return result if "by_group" in data else result._with_chart_data()

    def _with_chart_data(self) -> Self:
        """Version 0.1.0 saved only the text of the records. It is charted only if it still gives the saved fits."""
        grid = Grid(self.file, [Row(line, trimmed(list(row))) for line, row in enumerate(self.records, 1)], ",")
        request, reading = Request.of(self.options), TableOptions(None, *map(self.options.get, ("decimal", "dates")))
        with suppress(RamsimError):
            _, groups, _ = fit_groups(read_records(grid, request, reading), replace(request, kind=self.kind))
            again = replace(self, groups=groups)
            if again._counts() == self._counts() and all(
                math.isclose(new.log_likelihood, old.log_likelihood, abs_tol=1e-4)
                for new, old in zip(again.fits, self.fits, strict=True)
            ):
                pairs = zip(self.groups, groups, strict=True)
                return replace(self, groups=tuple(replace(old, _records=new._records) for old, new in pairs))
        return replace(self, warnings=(*self.warnings, _NO_CHARTS))

    def _counts(self) -> list[object]:
        return [(each.group, each.units, each.failures, len(each.fits)) for each in self.groups]

    def _tables(self) -> dict[str, Table]:
        rows = [
            [
                *(group.group, fit.distribution, name, value, *fit.intervals.get(name, (None, None))),
                *(fit.log_likelihood, fit.aicc, name in fit.at_bound),
            ]
            for group in self.groups
            for fit in group.fits
            for name, value in fit.parameters.items()
        ]
        return {"fit": Table(_COLUMNS, rows)}
