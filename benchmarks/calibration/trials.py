"""The kinds of trial: each calls one of ramsim's studies, and sets its answer beside the truth."""

import time
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import ramsim
from benchmarks.calibration.generation import Plant, plant
from benchmarks.calibration.records import Interval, Record, Trial

# These say how a study ended or what it advises, not that its numbers may be wrong. They excuse no miss.
_NO_DOUBT = {"time_limit", "precision_not_reached", "not_rare", "on_bound", "more_ties"}
_NO_DOUBT |= {"maintenance_does_not_pay", "maintenance_undecided"}

_plant = lru_cache(maxsize=4)(plant)


class Kind(NamedTuple):
    """A kind of trial.

    Attributes:
        study: takes the plant, the record to fill and ramsim's options, and returns ramsim's result.
        seeds: how many for each plant.
        seconds: the time limit that it is given, if any.
        rare: whether it takes the plant's rare variant.
    """

    study: Callable
    seeds: int
    seconds: float | None = None
    rare: bool = False


def carry_out_all(trials: list[Trial], patience: float) -> list[Record]:
    return [carry_out(trial, patience) for trial in trials]


def carry_out(trial: Trial, patience: float = 1.0) -> Record:
    """Run a trial, with its time limit multiplied by `patience`."""
    kind, record = KINDS[trial.kind], Record(trial)
    subject = _plant(trial.family, trial.number, trial.plant_seed, rare=kind.rare)
    options = {"engine": "compiled", "workers": 1, "seed": trial.seed}
    options |= {"max_seconds": kind.seconds * patience} if kind.seconds else {}
    start = time.process_time()
    try:
        result = kind.study(subject, record, **options)
    except Exception as error:  # it fails the suite, but the other trials go on
        return Record(trial, error=f"{type(error).__name__}: {error}")
    record.seconds = time.process_time() - start
    known = _NO_DOUBT | {notice.code for notice in ramsim.load(subject.scenario).warnings}
    record.notices = sorted({notice.code for notice in result.notices} - known)
    return record


def _levels(subject: Plant, design: int, estimates: dict) -> list[Interval]:
    return [
        Interval(metric, f"design {design}", metric == subject.metric, *truth, found.low, found.high)
        for metric, truth in subject.truths[design].items()
        if (found := estimates.get(metric)) and not (metric == "reliability" and truth.value < 1e-4)
    ]


def _difference(subject: Plant, design: int, baseline: int, found: ramsim.Estimate) -> Interval:
    one, other = (subject.truths[each][subject.metric] for each in (design, baseline))
    truth = one.value - other.value, one.error + other.error
    return Interval(subject.metric, f"design {design} − {baseline}", True, *truth, found.low, found.high, True)


def _is_better(subject: Plant, design: int, rival: int) -> bool:
    """Whether a design is truly better. Of every judged metric, less is better."""
    one, other = (subject.truths[each][subject.metric] for each in (design, rival))
    return one.value + one.error < other.value - other.error


def _simulate(subject: Plant, record: Record, **options):
    result = ramsim.simulate(subject.scenario, **options)
    record.intervals = _levels(subject, 1, result.metrics)
    return result


def _compare(subject: Plant, record: Record, **options):
    """Two designs in one metric, so that the joint interval is an ordinary 95% one."""
    other = 2 + options["seed"] % (len(subject.truths) - 1)
    designs = {str(design): subject.design(design) for design in (1, other)}
    result = ramsim.compare(designs, metrics=subject.metric, **options)
    (found,) = result.differences
    record.intervals = [_difference(subject, int(found.alternative), int(found.baseline), found.estimate)]
    record.verdict = "undecided"
    if found.better:
        winner, loser = (1, other) if found.better == "1" else (other, 1)
        record.verdict = "wrong" if _is_better(subject, loser, winner) else "right"
    return result


def _stress(subject: Plant, record: Record, **options):
    last = max(subject.truths)
    result = ramsim.stress(subject.scenario, sweep={"design": (1, last, last)}, metric=subject.metric, **options)
    for case in result.policies[0].sweep:
        if (design := round(case.parameters["design"])) != 1:
            record.intervals.append(_difference(subject, design, 1, case.changes[subject.metric]))
    return result


def _optimize(subject: Plant, record: Record, **options):
    """The winner is declared better than every design that is not listed as a tie."""
    designs = list(subject.truths)
    start = designs[-1] if options["seed"] % 2 else 1
    search = {"vary": {"design": {"choices": designs}}, "minimize": subject.metric}
    result = ramsim.optimize(subject.design(start) | {"optimize": search}, simulate=True, **options)
    best, *ties = (round(each.parameters["design"]) for each in (result.best, *result.ties))
    confirmed = {round(each.parameters["design"]): each for each in (result.start, result.best, *result.ties)}
    for design, candidate in confirmed.items():
        record.intervals += _levels(subject, design, candidate.metrics)
        if design != start and subject.metric in candidate.gain:
            record.intervals.append(_difference(subject, start, design, candidate.gain[subject.metric]))
    left_open = any(notice.code in ("more_ties", "better_unconfirmed") for notice in result.notices)
    beaten = [] if left_open else [design for design in designs if design not in (best, *ties)]
    wrong = any(_is_better(subject, design, best) for design in beaten)
    record.verdict = "wrong" if wrong else "right" if len(beaten) == len(designs) - 1 else "undecided"
    return result


def _validate(factor: float, subject: Plant, record: Record, **options):
    claim = factor * subject.truths[1][subject.metric].value
    result = ramsim.validate(subject.scenario, {subject.metric: claim}, **options)
    right, wrong = ("confirmed", "refuted") if factor == 1 else ("refuted", "confirmed")
    record.verdict = {right: "right", wrong: "wrong"}.get(result.findings[0].verdict, "undecided")
    return result


_forced = partial(_simulate, rare=True, precision=0.1)

KINDS = {
    "default": Kind(_simulate, 2),
    "256": Kind(partial(_simulate, replications=256), 8),
    "compare_512": Kind(partial(_compare, replications=512), 8),
    "compare": Kind(_compare, 2, 0.3),
    "stress": Kind(partial(_stress, effort=0.005), 4),
    "optimize": Kind(partial(_optimize, effort=0.01), 4),
    "rare": Kind(_forced, 4, 1.0),
    "rare_variant": Kind(_forced, 4, 1.0, rare=True),
    "claim_low": Kind(partial(_validate, 0.9), 1, 0.3),
    "claim_high": Kind(partial(_validate, 1.1), 1, 0.3),
    "claim_true": Kind(partial(_validate, 1), 1, 0.3),
}
