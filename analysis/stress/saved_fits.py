"""Reading saved fits, and drawing parameters from them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from analysis.fit.draws import draw_parameters, draw_table
from sim import RamsimError
from sim.estimates.moments import Floats
from sim.files import user_path
from sim.io.plain_data import from_data
from sim.model.distributions import DISTRIBUTION, time_powers
from sim.model.expressions import SECONDS
from sim.results import FORMAT, read_saved

if TYPE_CHECKING:
    from analysis.fit.result import FitResult

FitSource: TypeAlias = "FitResult | str | os.PathLike[str]"
Draws = dict[str, list[float]]


@dataclass(frozen=True)
class FittedParameters:
    """A group of uncertain parameters from a fit. `draws` are equally likely sets of their values, by column."""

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
    distribution: str
    life: str
    parameters: Mapping[str, Any]
    draws: Draws | None
    aicc: float | None
    time_unit: str | None
    restores: str | None = None
    condition: Mapping[str, Any] | None = None

    def in_unit(self, columns: Mapping[str, Any], unit: str) -> Draws:
        """Columns of this model's parameters, for times in another unit, to seven digits."""
        factor, powers = self.factor_to(unit), time_powers(DISTRIBUTION.by_tag[self.life])
        values = {key: np.array(columns[key], dtype=float, ndmin=1) for key in self.draws or ()}
        for key, column in values.items():
            if key == "rate" and "shape" in values:
                column /= factor ** values["shape"]
            elif key in powers:
                column *= factor ** powers[key]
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
        fits = zip(source.to_dict()["fits"], source.fits, strict=True)
        saved = [each | {"draws": draw_table(fit)} for each, fit in fits]
        return f"the fit of {Path(source.file).name}", [_model(each, source.time_unit) for each in saved], []
    path = given / "fit.json" if (given := user_path(source)).is_dir() else given
    data = read_saved(path)
    if not ("fit_format" in data or ("stress_format" in data and data.get("fitted"))):
        raise RamsimError(f"{path} holds no draws from a fit; expected the fit.json that `ramsim fit --out` saves")
    if (version := data.get("fit_format", data.get("stress_format"))) != FORMAT:
        raise RamsimError(f"{path}: its format, {version!r}, needs a newer ramsim")
    try:
        if "fit_format" in data:
            return str(path), [_model(each, data["time_unit"]) for each in data["fits"]], []
        groups = [FittedParameters(str(each["description"]), _checked(each["draws"])) for each in data["fitted"]]
        return str(path), [], groups
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise RamsimError(f"{path}: this saved fit is damaged ({error!r}); save it again with fit --out") from None


def _model(saved: Mapping[str, Any], time_unit: str | None) -> SavedFit:
    draws, condition = saved["draws"] and _checked(saved["draws"]), saved.get("condition")
    condition = condition and {"every": float(condition["every"]), "transitions": condition["transitions"]}
    estimates = {key: float(saved["parameters"][key]) for key in draws or ()}
    data = {"life": saved["distribution"], **saved, "time_unit": time_unit}
    if time_unit not in (None, *SECONDS) or (draws and data["life"] not in DISTRIBUTION.by_tag):
        raise ValueError("unknown time_unit or distribution")
    return from_data(SavedFit, data, parameters=estimates, draws=draws, condition=condition)


def _checked(draws: Mapping[str, Any]) -> Draws:
    table = np.array(list(draws.values()), dtype=float)
    if table.ndim != 2 or table.size == 0 or not np.isfinite(table).all():
        raise ValueError("the draws are not columns of numbers")
    return dict(zip(draws, table.tolist(), strict=True))
