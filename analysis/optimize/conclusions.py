"""From a confirmation to a result, with all that the user must be told about it."""

import math
from collections.abc import Iterator, Mapping

from analysis.optimize.confirming import Confirmation
from analysis.optimize.evaluator import Evaluator, histories_of
from analysis.optimize.objectives import Objectives, mean_of
from analysis.optimize.result import Candidate, OptimizeResult, SearchRun, Tried
from analysis.optimize.space import Point, values_text
from sim import Estimate, Notice
from sim.estimates.sample import Sample
from sim.running.study import stop_notice
from sim.version import __version__


def result_of(
    evaluator: Evaluator, found: Confirmation, method: str, asked: int | None, notes: list[Notice]
) -> OptimizeResult:
    objectives, space, start = evaluator.objectives, evaluator.space, found.samples.get(evaluator.start)
    run = SearchRun(
        **evaluator.simulator.record(replications=evaluator.histories),
        algorithm=method,
        simulate=evaluator.simulate,
        effort=evaluator.effort,
        candidates=len(evaluator.seen),
        exact_candidates=sum(sample.exact for sample in evaluator.seen.values()),
        refused_candidates=len(evaluator.refused),
        confirmation_seed=found.seed,
        confirmation_replications=max(map(histories_of, found.samples.values())),
        asked_replications=asked,
        resumed=evaluator.simulator.resumed,
        version=__version__,
    )

    def candidate(point: Point, sample: Sample | None = None) -> Candidate:
        sample = sample or found.samples[point]
        gains = objectives.gains(sample, start) if start else {}
        if sample is start:
            gains = dict.fromkeys(gains, Estimate(0.0, 0.0, 0.0, 0.0))
        gains = {name: gain for name, gain in gains.items() if math.isfinite(gain.low)}
        return Candidate(space.named(point), sample.estimates, gains, objectives.unmet(sample), sample.exact)

    def tried(point: Point, sample: Sample) -> Tried:
        means = {name: mean_of(sample, name) for name in objectives.metrics}
        return Tried(space.named(point), means, histories_of(sample), not objectives.violation(sample, math.inf))

    best = found.winners[0] if found.winners and len(objectives.signs) == 1 else None
    shown = found.winners or ([found.closest] if found.closest else [])
    bare = found.unmaintained
    pays = _pays(objectives, found.samples[best], bare) if best and bare else None
    if run.partial and pays is False:  # a candidate not yet tried may make it pay
        pays = None
    on_bounds = space.bounds_reached(best) if best else {}
    warnings = [
        *notes,
        *_about_the_search(evaluator, found, run),
        *(_about_bounds(space.named(best), on_bounds, advise=bool(pays or not bare)) if best else ()),
        *(_about_maintenance(pays) if bare and not run.partial else ()),
        *(found.samples[shown[-1]].notices if shown else ()),
        *_about_forcing(evaluator, found),
    ]
    return OptimizeResult(
        evaluator.scenario,
        objectives={name: "minimize" if sign > 0 else "maximize" for name, sign in objectives.signs.items()},
        best=candidate(best) if best else None,
        front=() if best else tuple(map(candidate, found.winners)),
        closest=candidate(found.closest) if found.closest else None,
        start=candidate(evaluator.start) if start else None,
        ties=tuple(map(candidate, found.ties)),
        on_bounds=on_bounds,
        maintenance_pays=pays,
        without_maintenance=candidate(best, bare) if best and bare else None,
        tried=tuple(tried(*each) for each in evaluator.seen.items()),
        run=run,
        warnings=tuple(warnings),
    )


def _about_forcing(evaluator: Evaluator, found: Confirmation) -> Iterator[Notice]:
    """One notice for each kind of doubt about the forced samples by which any candidate was last judged."""
    samples = list((evaluator.seen | found.samples).items())
    by_code: dict[str, dict[Point, Notice]] = {}
    for point, sample in samples + ([(found.winners[0], found.unmaintained)] if found.unmaintained else []):
        for notice in sample.notices if sample.weighted else ():
            by_code.setdefault(notice.code, {})[point] = notice
    for code, notices in by_code.items():
        (point, notice), *others = notices.items()
        more = f" (one of {len(notices):,} such candidates)" if others else ""
        yield Notice(code, f"With {values_text(evaluator.space.named(point))}{more}: {notice}")


def _pays(objectives: Objectives, best: Sample, bare: Sample) -> bool | None:
    if objectives.broken(bare) or objectives.beats(best, bare):
        return True
    no_better = objectives.beats(bare, best) or (best.exact and bare.exact)
    return False if no_better and not objectives.unmet(bare) else None


def _about_maintenance(pays: bool | None) -> Iterator[Notice]:
    if pays is False:
        text = "Maintenance does not pay: with no task done at all, the result is at least as good as the best found."
        yield Notice("maintenance_does_not_pay", text)
    elif pays is None:
        text = "Maintenance is not shown to pay: the best found cannot be told from doing no task at all."
        yield Notice("maintenance_undecided", text)


def _about_bounds(parameters: Mapping[str, float], on_bounds: Mapping[str, str], *, advise: bool) -> Iterator[Notice]:
    for name, end in on_bounds.items():
        can_widen = end == "max" or parameters[name] != 0
        advice = "; a wider range may hold a better value." if advise and can_widen else "."
        side = "lower" if end == "min" else "upper"
        yield Notice("on_bound", f"The best {name}, {parameters[name]:.10g}, lies on its {side} bound{advice}")


def _about_the_search(evaluator: Evaluator, found: Confirmation, run: SearchRun) -> Iterator[Notice]:
    named = evaluator.space.named
    if run.partial:
        yield stop_notice(run.stopped_by, f"after {run.candidates:,} candidates: this is only the best so far")
    if evaluator.refused:
        point, reason = next(iter(evaluator.refused.items()))
        yield Notice(
            "candidates_refused",
            f"Candidates that cannot be run were left out: {len(evaluator.refused):,}. "
            f"The first was {values_text(named(point))}: {reason}",
        )
    if found.closest and not evaluator.objectives.broken(found.samples[found.closest]):
        text = "The closest candidate may be feasible, but its interval is too wide to show it. Raise --effort."
        yield Notice("feasibility_undecided", text)
    for point in found.better[:1]:
        unmet = evaluator.objectives.unmet(found.samples[point])
        reason = "is not shown to meet the limits" if unmet else "was not confirmed"
        text = f"{values_text(named(point))} did better, but {reason}. A higher --effort may settle it."
        yield Notice("better_unconfirmed", text)
    if found.unchecked and found.winners and not run.partial:
        text = f"Besides those listed, the search could not rule out {found.unchecked:,} more of the candidates."
        yield Notice("more_ties", text)
