"""From a confirmation to a result, with all that the user must be told about it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from analysis.optimize.aims import Aims
from analysis.optimize.confirming import Confirmation
from analysis.optimize.evaluator import Evaluator
from analysis.optimize.result import Candidate, OptimizeResult, SearchRun, Tried
from analysis.optimize.samples import Sample
from analysis.optimize.space import Point
from sim import Estimate, Scenario


def spelled(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in parameters.items())


def result_of(
    scenario: Scenario, evaluator: Evaluator, found: Confirmation, run: SearchRun, notes: list[str]
) -> OptimizeResult:
    aims, space, start = evaluator.aims, evaluator.space, found.samples.get(evaluator.start)

    def candidate(point: Point, sample: Sample | None = None) -> Candidate:
        sample = sample or found.samples[point]
        gains = aims.gains(sample, start) if start else {}
        if sample is start:
            gains = dict.fromkeys(gains, Estimate(0.0, 0.0, 0.0, 0.0))
        gains = {name: gain for name, gain in gains.items() if math.isfinite(gain.low)}
        return Candidate(space.named(point), sample.estimates, gains, aims.unmet(sample), sample.exact)

    best = found.winners[0] if found.winners and len(aims.signs) == 1 else None
    shown = found.winners or ([found.closest] if found.closest else [])
    bare = found.unmaintained
    pays = _pays(aims, found.samples[best], bare) if best and bare else None
    on_bounds = space.bounds_reached(best) if best else {}
    warnings = [
        *notes,
        *_about_the_search(evaluator, found, run),
        *(_about_bounds(space.named(best), on_bounds, advise=bool(pays or not bare)) if best else ()),
        *(_about_maintenance(pays) if bare else ()),
        *(map(_with_own_advice, found.samples[shown[-1]].cautions) if shown else ()),
    ]
    return OptimizeResult(
        scenario,
        objectives={name: "minimize" if sign > 0 else "maximize" for name, sign in aims.signs.items()},
        best=candidate(best) if best else None,
        front=() if best else tuple(map(candidate, found.winners)),
        closest=candidate(found.closest) if found.closest else None,
        start=candidate(evaluator.start) if start else None,
        ties=tuple(map(candidate, found.ties)),
        on_bounds=on_bounds,
        maintenance_pays=pays,
        without_maintenance=candidate(best, bare) if best and bare else None,
        tried=tuple(
            Tried(
                space.named(point),
                {name: sample.mean(name) for name in aims.metrics},
                sample.count,
                not aims.violation(sample, 10**18),
            )
            for point, sample in evaluator.seen.items()
        ),
        run=run,
        warnings=tuple(warnings),
    )


def _with_own_advice(caution: str) -> str:
    """A search has no --rare, which the simulator's cautions advise in their last sentence."""
    finding, _, advice = caution.rpartition(". ")
    return f"{finding}. Raise --effort for more histories." if "--rare" in advice else caution


def _pays(aims: Aims, best: Sample, bare: Sample) -> bool | None:
    if aims.broken(bare) or aims.beats(best, bare):
        return True
    no_better = aims.beats(bare, best) or (best.exact and bare.exact)
    return False if no_better and not aims.unmet(bare) else None


def _about_maintenance(pays: bool | None) -> Iterator[str]:
    if pays is False:
        yield "Maintenance does not pay: with no task done at all, the result is at least as good as the best found."
    elif pays is None:
        yield "Maintenance is not shown to pay: the best found cannot be told from doing no task at all."


def _about_bounds(parameters: Mapping[str, float], on_bounds: Mapping[str, str], *, advise: bool) -> Iterator[str]:
    for name, end in on_bounds.items():
        can_widen = end == "max" or parameters[name] != 0
        advice = "; a wider range may hold a better value." if advise and can_widen else "."
        side = "lower" if end == "min" else "upper"
        yield f"The best {name}, {parameters[name]:.10g}, lies on its {side} bound{advice}"


def _about_the_search(evaluator: Evaluator, found: Confirmation, run: SearchRun) -> Iterator[str]:
    named = evaluator.space.named
    if run.partial:
        cause = "The time limit ended the search" if run.stopped_by == "time" else "The search was interrupted"
        resume = "Repeat the command to resume it." if evaluator.checkpoint.path else "With --out, it could be resumed."
        yield f"{cause} after {run.candidates:,} candidates: this is only the best so far. {resume}"
    if evaluator.refused:
        point, reason = next(iter(evaluator.refused.items()))
        yield (
            f"Candidates that cannot be run were left out: {len(evaluator.refused):,}. "
            f"The first was {spelled(named(point))}: {reason}"
        )
    if found.closest and not evaluator.aims.broken(found.samples[found.closest]):
        yield "The closest candidate may be feasible, but its interval is too wide to show it. Raise --effort."
    for point in found.better[:1]:
        doubt = "is not shown to meet the limits" if evaluator.aims.unmet(found.samples[point]) else "was not confirmed"
        yield f"{spelled(named(point))} did better, but {doubt}. A higher --effort may settle it."
    if found.unchecked and found.winners and not run.partial:
        yield f"Besides those listed, the search could not rule out {found.unchecked:,} more of the candidates."
