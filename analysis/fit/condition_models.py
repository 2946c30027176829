"""From readings of condition: a life with proportional hazards, and the chain of states."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaincinv

from analysis.fit.likelihood import Array, Axis, Likelihood, Peak, estimate, maximise
from analysis.fit.model import Findings, Fit, Request, ranked
from analysis.fit.repair_models import SHAPE, scale_axis
from analysis.fit.snippets import life_yaml
from sim import RamsimError
from sim.model.errors import unknown

_MODELS = {"exponential": 2, "weibull": 3}  # with their numbers of parameters
_ONE_STEP = 0.25  # readings this near `every` apart, as a share of it, are one step apart
_DIGITS = 6


@dataclass(frozen=True)
class ObservedLife:
    """One life, from the first of its `ages`, which ascend. Each state holds until the next reading, or `end`."""

    ages: Sequence[float]
    states: Sequence[int]
    end: float
    failed: bool


@dataclass(frozen=True)
class Readings:
    """The readings of condition of all units.

    `moves` has the gap, the state before and the state after, for each two successive readings of a life.
    """

    lives: Sequence[ObservedLife]
    moves: Sequence[tuple[float, int, int]]

    @cached_property
    def spells(self) -> Array:
        """Rows of starts, ends and states."""
        rows = [
            row for each in self.lives for row in zip(each.ages, [*each.ages[1:], each.end], each.states, strict=True)
        ]
        return np.array(rows, dtype=float).reshape(-1, 3).T

    @cached_property
    def failures(self) -> Array:
        """Rows of ages and states."""
        return np.array([(each.end, each.states[-1]) for each in self.lives if each.failed]).reshape(-1, 2).T

    @cached_property
    def state_count(self) -> int:
        return int(max([self.spells[2].max(initial=0), *(after for *_, after in self.moves)])) + 1

    @cached_property
    def _exposed(self) -> tuple[Array, Array, Array]:
        """The distinct ages above 0 and states, each with the spells that end there less those that start."""
        starts, ends, states = self.spells
        pairs = np.column_stack([np.concatenate([ends, starts]), np.tile(states, 2)])
        distinct, places = np.unique(pairs, axis=0, return_inverse=True)
        counts = np.bincount(places.ravel(), np.repeat([1.0, -1.0], len(states)))
        kept = (counts != 0) & (distinct[:, 0] > 0)
        return distinct[kept, 0], distinct[kept, 1], counts[kept]

    def log_likelihood(self, shape: float, scale: float, weight: float) -> float:
        """ln L = Σ [ln h(t) + w·z] over the failures − Σ e^(w·z)·[H(end) − H(start)] over the spells."""
        ages, states = self.failures
        hazards = (math.log(shape / scale) + (shape - 1) * np.log(ages / scale) + weight * states).sum()
        ages, states, counts = self._exposed
        exposure = (counts * np.exp(weight * states + shape * np.log(ages / scale))).sum()
        return float(hazards - exposure) if exposure > 0 else math.nan  # lost to rounding


def fit_readings(readings: Readings, request: Request, time_unit: str | None) -> Findings:
    if request.distribution not in (None, *_MODELS):
        raise RamsimError(unknown("life for readings of condition", str(request.distribution), list(_MODELS)))
    chain, notes = _chain(readings, request.confidence)
    names = [request.distribution] if request.distribution else list(_MODELS)
    answers = {name: _fit(name, readings, chain, request.confidence, time_unit) for name in names}
    fits, left_out = ranked(answers, keep_at_bound=True)
    return Findings(
        fits=fits,
        units=len(readings.lives),
        failures=readings.failures.shape[1],
        time_unit=time_unit,
        notes=(*notes, *(_chain_in_words(chain, request.confidence) if chain else ())),
        left_out=left_out,
        extras={"condition": chain},
        _records=readings,
    )


def _fit(name: str, readings: Readings, chain: dict[str, Any] | None, confidence: float, unit: str | None) -> Fit | str:
    """The fit, or the reason why there is none."""
    failures, runs = readings.failures.shape[1], len(readings.lives)
    if failures < _MODELS[name]:
        return f"at least {_MODELS[name]} failures are needed"
    if len(np.unique(readings.spells[2])) < 2:
        return "every reading has the same state, so its effect cannot be seen"
    extras = {"condition": chain and {key: chain[key] for key in ("every", "transitions")}}
    peak = _peak(name, readings)
    fit = estimate(name, peak, confidence=confidence, failures=failures, observations=runs, extras=extras)
    if fit.at_bound:
        return fit
    life = dict(fit.parameters)
    weight, (low, high) = life.pop("weight"), fit.intervals["weight"]
    lines = [life_yaml(name, life, unit), "condition:", f"  weight: {weight:.6g}"]
    if chain:
        lines += [f"  every: {chain['every']:.6g} {unit or ''}".rstrip(), "  transitions:"]
        lines += [f"    - [{', '.join(f'{each:g}' for each in row)}]" for row in chain["transitions"]]
    spans_zero = (low is None or low < 0) and (high is None or high > 0)
    notes = ["The records do not show that the state changes the hazard: weight may be 0."] if spans_zero else []
    return replace(fit, yaml="\n".join(lines), notes=(*fit.notes, *notes))


def _peak(name: str, readings: Readings) -> Peak:
    starts, ends, _ = readings.spells
    mean = float((ends - starts).sum() / readings.failures.shape[1])
    reach = min(10.0, 40 / (readings.state_count - 1))
    weight = Axis("weight", -reach, reach, logarithmic=False)
    if name == "exponential":
        axes = [scale_axis(mean, "mean"), weight]
        return maximise(Likelihood(lambda scale, w: readings.log_likelihood(1, scale, w), axes), [[mean, 0]])
    likelihood = Likelihood(readings.log_likelihood, [SHAPE, scale_axis(mean), weight])
    return maximise(likelihood, [[1, mean, 0], [3, float(ends.max()), 0]])


def _chain(readings: Readings, confidence: float) -> tuple[dict[str, Any] | None, list[str]]:
    """pᵢⱼ = nᵢⱼ/nᵢ, with Clopper and Pearson's intervals, from the readings that are one step apart."""
    if not readings.moves:
        return None, ["No unit was read twice, so there are no transitions."]
    gaps, before, after = np.array(readings.moves).T
    every = float(np.sort(gaps)[(len(gaps) - 1) // 2])
    regular = abs(gaps - every) <= _ONE_STEP * every
    counts = np.zeros((readings.state_count,) * 2)
    np.add.at(counts, (before[regular].astype(int), after[regular].astype(int)), 1)
    totals, tail = counts.sum(axis=1, keepdims=True), (1 - confidence) / 2
    shares = np.where(totals > 0, counts / np.maximum(totals, 1), np.eye(len(counts)))
    chain = {
        "every": every,
        "transitions": [_summing_to_one(row) for row in shares],
        "low": np.where(counts > 0, betaincinv(counts, totals - counts + 1, tail), 0).tolist(),
        "high": np.where(counts < totals, betaincinv(counts + 1, totals - counts, 1 - tail), 1).tolist(),
        "counts": counts.astype(int).tolist(),
    }
    notes = []
    if not regular.all():
        notes.append(
            f"{(~regular).sum()} of {len(gaps)} pairs of readings are not about {every:.6g} apart, and are left out of "
            "the transitions. A state is taken to hold until the next reading, so long gaps bias the weight."
        )
    if unseen := [str(state) for state in np.flatnonzero(totals == 0)]:
        notes.append(f"No step from state {', '.join(unseen)} was seen. The matrix has units stay there.")
    return chain, notes


def _summing_to_one(shares: Array) -> list[float]:
    """A row of probabilities, rounded so that it can be pasted: the largest takes up the difference."""
    row = shares.round(_DIGITS)
    row[row.argmax()] += 1 - row.sum()
    return [round(each, _DIGITS) for each in row.tolist()]


def _chain_in_words(chain: dict[str, Any], confidence: float) -> Iterator[str]:
    yield f"The chances of each step, with {100 * confidence:.10g}% intervals:"
    for state, counts in enumerate(chain["counts"]):
        share, low, high = (chain[key][state] for key in ("transitions", "low", "high"))
        seen = [f"to {to} {share[to]:.3g} ({low[to]:.2g} to {high[to]:.2g})" for to in np.flatnonzero(counts)]
        if seen:
            yield f"  from {state}, in {sum(counts):,} steps: {'; '.join(seen)}"
