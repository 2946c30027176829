"""Doubts that come from saved fits: reading them, and drawing from them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from analysis.fit.draws import draw_parameters, draw_table
from sim import RamsimError
from sim.estimates.moments import Floats
from sim.model.expressions import SECONDS

if TYPE_CHECKING:
    from analysis.fit.result import FitResult

FitSource: TypeAlias = "FitResult | str | os.PathLike[str]"
Draws = dict[str, list[float]]

_NEWEST_FORMAT = 1
_TIMES = ("scale", "mean", "sd", "low", "mode", "high")
_RATES = {"exponential": ("rate",), "additive_weibull": ("a", "c"), "gompertz": ("c",)}


@dataclass(frozen=True)
class FittedParameters:
    """`draws` are equally likely sets of a scenario's parameters, by column."""

    description: str
    draws: Mapping[str, Sequence[float]]

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.draws)

    def values(self, uniforms: Floats) -> Floats:
        return np.column_stack(list(draw_parameters(self.draws, uniforms).values()))


@dataclass(frozen=True)
class SavedFit:
    """One model of a fit. `restores` is None where the model says nothing of repairs."""

    group: str | None
    name: str
    life: str
    restores: str | None
    condition: Mapping[str, Any] | None
    estimates: Mapping[str, float]
    draws: Draws | None
    aicc: float | None
    time_unit: str | None

    def in_unit(self, columns: Mapping[str, Any], unit: str) -> Draws:
        """Columns of this model's parameters, for times in another unit, to seven digits."""
        factor = self.factor_to(unit)
        values = {key: np.array(column, dtype=float, ndmin=1) for key, column in columns.items()}
        for key, column in values.items():
            if key in _TIMES:
                column *= factor
            elif key in _RATES.get(self.life, ()):
                column /= factor
            elif key == "rate":
                column /= factor ** values["shape"]
            elif key == "mu":
                column += np.log(factor)
        return {key: [float(f"{value:.7g}") for value in column] for key, column in values.items()}

    def factor_to(self, unit: str) -> float:
        return SECONDS[self.time_unit or unit] / SECONDS[unit]


def read_fits(source: FitSource) -> tuple[str, list[SavedFit], list[FittedParameters]]:
    """A name for the source, and the models of a fit or the draws that a saved stress test holds."""
    if not isinstance(source, str | os.PathLike):
        from analysis.fit.result import FitResult

        if not isinstance(source, FitResult):
            raise RamsimError(f"fits: expected a FitResult or the path of a saved one, got a {type(source).__name__}")
        data = source.to_dict()
        for saved, fit in zip(data["fits"], source.fits, strict=True):
            saved["draws"] = draw_table(fit)
        return f"the fit of {Path(source.file).name}", _models(data), []
    path = Path(source, "fit.json") if Path(source).is_dir() else Path(source)
    data = _document(path)
    try:
        if "fit_format" in data:
            return str(path), _models(data), []
        return (
            str(path),
            [],
            [FittedParameters(str(each["description"]), _checked(each["draws"])) for each in data["fitted"]],
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise RamsimError(f"{path}: this saved fit is damaged ({error!r}); save it again with fit --out") from None


def _document(path: Path) -> dict[str, Any]:
    advice = "expected the fit.json that `ramsim fit RECORDS --out DIR` saves"
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise RamsimError(f"{path}: {error.strerror}; {advice}") from None
    except (ValueError, RecursionError):
        raise RamsimError(f"{path}: this is not JSON; {advice}") from None
    if not isinstance(data, dict) or not ("fit_format" in data or ("stress_format" in data and data.get("fitted"))):
        raise RamsimError(f"{path}: this file holds no draws from a fit; {advice}")
    if (version := data.get("fit_format", data.get("stress_format"))) not in range(1, _NEWEST_FORMAT + 1):
        raise RamsimError(f"{path}: its format, {version!r}, needs a newer ramsim")
    return data


def _models(data: Mapping[str, Any]) -> list[SavedFit]:
    if data["time_unit"] not in (None, *SECONDS):
        raise ValueError("unknown time_unit")
    return [_model(each, data["time_unit"]) for each in data["fits"]]


def _model(saved: Mapping[str, Any], time_unit: str | None) -> SavedFit:
    draws, condition = saved["draws"] and _checked(saved["draws"]), saved.get("condition")
    return SavedFit(
        group=None if saved["group"] is None else str(saved["group"]),
        name=str(saved["distribution"]),
        life=str(saved.get("life", saved["distribution"])),
        restores=saved.get("restores"),
        condition=condition and {"every": float(condition["every"]), "transitions": condition["transitions"]},
        estimates={key: float(saved["parameters"][key]) for key in draws or ()},
        draws=draws,
        aicc=None if saved["aicc"] is None else float(saved["aicc"]),
        time_unit=time_unit,
    )


def _checked(draws: Mapping[str, Any]) -> Draws:
    table = np.array(list(draws.values()), dtype=float)
    if table.ndim != 2 or table.size == 0 or not np.isfinite(table).all():
        raise ValueError("the draws are not columns of numbers")
    return dict(zip(draws, table.tolist(), strict=True))
