"""Fitting life distributions, and saying what the records cannot tell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.fit.families import FAMILIES, Family
from analysis.fit.likelihood import IMPOSSIBLE, Array, Likelihood, allowed_drop, estimate, maximise
from analysis.fit.lives import Lives
from analysis.fit.model import Findings, Fit, Request, ranked, rivals_note
from analysis.fit.snippets import life_yaml
from sim import RamsimError
from sim.model.errors import unknown


def fit_lives(lives: Lives, request: Request, time_unit: str | None) -> Findings:
    names = _candidates(request.distribution)
    found = Findings(fits=(), units=lives.units, failures=lives.failures, time_unit=time_unit, _records=lives)
    if lives.units == 0 or lives.exposure() <= 0:
        return replace(found, notes=("No unit was watched for any length of time, so nothing can be fitted.",))
    if lives.failures == 0:
        return _without_failures(found, lives.exposure(), request.confidence)
    answers = {name: _fit_one(name, lives, request.confidence, time_unit) for name in names}
    fits, left_out = ranked(answers, keep_at_bound=bool(request.distribution))
    return replace(found, fits=fits, left_out=left_out, notes=tuple(_notes(lives, fits, time_unit)))


def share_failed(fit: Fit, ages: Array) -> Array:
    """F(t) of the fitted distribution."""
    life = FAMILIES[fit.distribution].member(fit.parameters)
    return np.asarray(life.cdf(ages) if life else ages * math.nan)


def _candidates(name: str | None) -> list[str]:
    if name is None:
        return [each for each, family in FAMILIES.items() if not family.unranked]
    if name in ("fixed", "empirical"):
        raise RamsimError(f"the {name} distribution has no density to fit; choose from {', '.join(FAMILIES)}")
    if name not in FAMILIES:
        raise RamsimError(unknown("life distribution", name, list(FAMILIES)))
    return [name]


def _fit_one(name: str, lives: Lives, confidence: float, time_unit: str | None) -> Fit | str:
    """The fit, or the reason why there is none."""
    family = FAMILIES[name]
    axes, starts = family.search(lives)
    failures = lives.failures
    if failures < len(axes):
        return f"at least {len(axes)} failures are needed"
    if family.bounded and lives.upper.min() >= lives.lower.max():
        return "the records allow every life to be the same, so they show no range"
    peak = maximise(Likelihood(_LogLikelihood(family, lives, [axis.name for axis in axes]), axes), starts)
    if peak.height == IMPOSSIBLE:
        return "no values of the parameters were found that allow these records"
    drop = allowed_drop(confidence, failures, len(axes))
    if family.bounded:  # exact for an end of the uniform distribution
        drop = max(drop, -math.log1p(-confidence) * failures / (failures - 1))
    fit = estimate(name, peak, confidence=confidence, failures=failures, observations=lives.units, drop=drop)
    if family.bounded:
        fit = replace(fit, covariance=None)
    if name == "normal" and fit.parameters["mean"] < 1e-6 * fit.parameters["sd"]:
        note = "The fit runs off to a bound: it would be better with a mean below 0, which a scenario cannot have."
        fit = replace(fit, at_bound=("mean",), notes=(note,))
    return fit if fit.at_bound else replace(fit, yaml=life_yaml(name, fit.parameters, time_unit))


class _LogLikelihood:
    """ln L = Σ count·[ln f(t), or ln S(lower), or ln(S(lower) − S(upper))] − Σ count·ln S(entry)."""

    def __init__(self, family: Family, lives: Lives, keys: Sequence[str]) -> None:
        self._family, self._keys = family, keys
        exact = lives.lower == lives.upper
        between = lives.failed & ~exact
        self._exact = lives.lower[exact], lives.count[exact]
        self._between = lives.lower[between], lives.upper[between], lives.count[between]
        ages, places = np.unique(np.concatenate([lives.lower[~exact], lives.entry]), return_inverse=True)
        survivors = np.bincount(places, np.concatenate([lives.count[~exact], -lives.count]))
        counted = (ages > 0) & (survivors != 0)
        self._survived = ages[counted], survivors[counted]

    def __call__(self, *values: float) -> float:
        life = self._family.member(dict(zip(self._keys, values, strict=True)))
        if life is None:
            return IMPOSSIBLE
        hazard = life._cumulative_hazard
        ages, counts = self._exact
        total = (counts * life._log_density(ages)).sum()
        ages, counts = self._survived
        total -= (counts * hazard(ages)).sum()
        lower, upper, counts = self._between
        if len(counts):
            total += (counts * np.log(-np.expm1(hazard(lower) - hazard(upper)))).sum()
        return float(total)


def _without_failures(found: Findings, exposure: float, confidence: float) -> Findings:
    """rate ≤ −ln(1 − confidence)/exposure."""
    rate = -math.log1p(-confidence) / exposure
    unit = found.time_unit
    note = (
        f"No unit failed in {_time(exposure, unit)} of running, so no life can be fitted. If the failure rate is"
        f" constant, it is at most {rate:.4g} per {unit or 'unit of time'}, a mean life of at least"
        f" {_time(1 / rate, unit)}, with {100 * confidence:.10g}% confidence."
    )
    return replace(found, notes=(note,), extras={"rate_at_most": rate, "mean_at_least": 1 / rate})


def _notes(lives: Lives, fits: Sequence[Fit], time_unit: str | None) -> Iterator[str]:
    if lives.failures == 1:
        yield "One failure cannot show whether units wear out: it gives only a rough, constant failure rate."
    if not fits:
        yield "The records cannot settle the parameters."
        return
    best, *others = fits
    if any(fit.aicc is None for fit in fits) and others:
        yield "There are too few units to compare the distributions; those without an AICc are listed last."
    yield from rivals_note(fits)
    seen = float(share_failed(best, np.array([lives.oldest]))[0])
    if seen < 0.5 and not best.at_bound:
        yield (
            f"The records end at an age of {_time(lives.oldest, time_unit)}, when the fit has {100 * seen:.2g}% failed."
            " What it says of greater ages rests on the choice of distribution."
        )


def _time(value: float, unit: str | None) -> str:
    return f"{float(f'{value:.4g}'):,.12g} {unit or ''}".strip()
