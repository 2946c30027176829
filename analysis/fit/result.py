"""The answer of `fit`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.fit.draws import draw_table
from analysis.fit.model import Findings, Fit
from sim import __version__
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_COLUMNS = ["group", "distribution", "parameter", "estimate", "low", "high", "log_likelihood", "aicc", "at_bound"]


@dataclass(frozen=True, kw_only=True)
class FitResult(ShownAsTable):
    """`groups` has one entry unless the records were grouped.

    `options` are the arguments that were given, and `records` the table as it was read, the headings first.
    """

    _study = "fit"

    kind: str
    file: str
    confidence: float
    groups: tuple[Findings, ...]
    options: Mapping[str, Any]
    records: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...] = ()

    @property
    def fits(self) -> tuple[Fit, ...]:
        """Group by group, the best first."""
        return tuple(fit for group in self.groups for fit in group.fits)

    @property
    def time_unit(self) -> str | None:
        return self.groups[0].time_unit

    def to_dict(self) -> dict[str, Any]:
        return {
            "fits": [{"group": group.group, **fit.to_dict()} for group in self.groups for fit in group.fits],
            "kind": self.kind,
            "time_unit": self.time_unit,
            "confidence": self.confidence,
            "groups": [
                {
                    "group": group.group,
                    "units": group.units,
                    "failures": group.failures,
                    "notes": list(group.notes),
                    "left_out": dict(group.left_out),
                    **group.extras,
                }
                for group in self.groups
            ],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter of each fit."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS)

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write fit.csv, and fit.json, whose path is returned. It also holds the records and draws from each fit."""
        path = Path(directory) / "fit.json"
        document = {"fit_format": FORMAT, "version": __version__, **self.to_dict()}
        for saved, fit in zip(document["fits"], self.fits, strict=True):
            saved["draws"] = draw_table(fit)
        write_json(path, {**document, "file": self.file, "options": dict(self.options), "records": self.records})
        write_csv(path.with_suffix(".csv"), _COLUMNS, self._rows())
        return path

    def _rows(self) -> list[list[object]]:
        return [
            [
                *(group.group, fit.distribution, name, value, *fit.intervals.get(name, (None, None))),
                *(fit.log_likelihood, fit.aicc, name in fit.at_bound),
            ]
            for group in self.groups
            for fit in group.fits
            for name, value in fit.parameters.items()
        ]
