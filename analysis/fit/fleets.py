"""Fitting and comparing the models of repaired machines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.fit import repair_models
from analysis.fit.likelihood import Array, Peak, estimate
from analysis.fit.model import Findings, Fit, Request, ranked, rivals_note
from analysis.fit.repair_models import Fleet
from analysis.fit.snippets import life_yaml
from sim import RamsimError
from sim.model.errors import unknown

_SIMULATED_FAILURES = 200_000


@dataclass(frozen=True)
class Model:
    """A model of repaired machines.

    `life` and `restores` are as a scenario has them. With a constant rate, `restores` makes no difference.
    """

    peak: Callable[[Fleet], Peak]
    size: int
    life: str
    restores: str | None

    @property
    def needs_whole_history(self) -> bool:
        return self.restores not in (None, "minimal")


MODELS = {
    "exponential": Model(repair_models.constant_rate, 1, "exponential", None),
    "power_law": Model(repair_models.power_law, 2, "power_law", "minimal"),
    "weibull": Model(repair_models.renewal, 2, "weibull", "new"),
    "kijima_1": Model(repair_models.kijima_1, 3, "weibull", "keep_added_age"),
    "kijima_2": Model(repair_models.kijima_2, 3, "weibull", "keep_age"),
}


def fit_fleet(fleet: Fleet, request: Request, time_unit: str | None) -> Findings:
    if request.distribution not in (None, *MODELS):
        raise RamsimError(unknown("model of repaired machines", str(request.distribution), list(MODELS)))
    found = Findings(fits=(), units=len(fleet.machines), failures=fleet.failures, time_unit=time_unit)
    if not fleet.lengths.any():
        return replace(found, notes=("No machine was watched for any length of time, so nothing can be fitted.",))
    if not fleet.failures:
        rate = -np.log1p(-request.confidence) / fleet.lengths.sum()
        note = (
            f"No machine failed, so nothing can be fitted. If the failure rate is constant, it is at most {rate:.4g} "
            f"per {time_unit or 'unit of time'}, with {100 * request.confidence:.10g}% confidence."
        )
        return replace(found, notes=(note,), extras={"rate_at_most": float(rate), "mean_at_least": float(1 / rate)})
    names = [request.distribution] if request.distribution else list(MODELS)
    answers = {name: _fit(name, fleet, request.confidence, time_unit) for name in names}
    fits, left_out = ranked(answers, keep_at_bound=bool(request.distribution))
    return replace(found, fits=fits, left_out=left_out, notes=tuple(_notes(fleet, fits)), _records=fleet)


def _fit(name: str, fleet: Fleet, confidence: float, time_unit: str | None) -> Fit | str:
    """The fit, or the reason why there is none."""
    model = MODELS[name]
    if fleet.failures < model.size:
        return f"at least {model.size} failures are needed"
    if model.needs_whole_history and any(machine.entry > 0 for machine in fleet.machines):
        return "the repairs made before the records begin are not known"
    if model.size == 3 and not fleet.lengths[fleet.earlier_runs > 0].any():
        return "no machine was watched after a repair"
    runs = int((fleet.failed | (fleet.lengths > 0)).sum())
    extras = {"life": model.life, "restores": model.restores}
    peak = model.peak(fleet)
    fit = estimate(name, peak, confidence=confidence, failures=fleet.failures, observations=runs, extras=extras)
    if fit.at_bound:
        return fit
    life, restores, notes = dict(fit.parameters), model.restores, list(fit.notes)
    if restores in life:
        kept = life.pop(restores)
        if fit.intervals[restores] == (0, 1):
            notes.append(f"The records cannot tell how much a repair restores: {restores} may be anything from 0 to 1.")
        elif not 1e-6 < kept < 1 - 1e-6:
            notes.append(
                f"{restores} is at the end of its range, where this is {'power_law' if kept > 0.5 else 'weibull'}."
            )
        restores = f"{{{restores}: {kept:.6g}}}"
    lines = [life_yaml(model.life, life, time_unit)]
    lines += [f"repair: {{restores: {restores}}}  # add its time and cost"] if restores else []
    return replace(fit, yaml="\n".join(lines), notes=tuple(notes))


def _notes(fleet: Fleet, fits: Sequence[Fit]) -> Iterator[str]:
    if fleet.failures == 1:
        yield "One failure cannot show whether machines wear out: it gives only a rough, constant failure rate."
    if ties := int(fleet.tied.sum()):
        yield (
            f"Failures at the same time as the one before, or as the start: {ties}. Where a model needs a gap, it is "
            f"taken as {fleet.tie_length:.4g}, half the shortest seen. If they are one event, delete the extra rows."
        )
    yield from rivals_note(fits)


def observed_mean_failures(fleet: Fleet) -> tuple[Array, Array]:
    """Nelson's mean cumulative function, M(t) = Σ failures/machines watched, at each time of failure."""
    times, counts = np.unique(np.concatenate([each.failures for each in fleet.machines]), return_counts=True)
    entries, ends = (np.sort([getattr(each, key) for each in fleet.machines]) for key in ("entry", "end"))
    watched = np.searchsorted(entries, times, side="right") - np.searchsorted(ends, times, side="left")
    return times, np.cumsum(counts / watched)


def expected_failures(fit: Fit, times: Array, most: int) -> Array:
    """The mean number by each time. Models with no closed form are simulated, up to `most` failures a machine."""
    values, restores = fit.parameters, MODELS[fit.distribution].restores
    if restores is None:
        return np.asarray(times / values["mean"])
    if restores == "minimal":
        return np.asarray(values["rate"] * times ** values["shape"])
    shape, scale, kept = values["shape"], values["scale"], values.get(restores, 0.0)
    random, machines = np.random.default_rng(0), max(_SIMULATED_FAILURES // most, 20)
    clock, age, total = np.zeros(machines), np.zeros(machines), np.zeros(len(times))
    for _ in range(most):
        at_failure = scale * ((age / scale) ** shape + random.exponential(size=machines)) ** (1 / shape)
        clock += at_failure - age
        age = kept * (at_failure if restores == "keep_age" else clock)
        total += np.searchsorted(np.sort(clock), times)
        if clock.min() > times.max():
            break
    return np.where(times <= np.quantile(clock, 0.01), total / machines, np.nan)
