"""The records as Markdown tables, and the thresholds that they must meet."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.calibration.families import ORDINARY
from benchmarks.calibration.records import Interval, Record
from benchmarks.calibration.truth import METRICS

LEAST_COVERAGE, LEAST_FAMILY_COVERAGE, MOST_WRONG = 0.93, 0.90, 0.02

# The columns of the tables, with the kinds of trial that each pools.
INTERVALS = {
    "default run": ["default"],
    "256 histories": ["256"],
    "`compare`, 512": ["compare_512"],
    "`compare`": ["compare"],
    "`stress`": ["stress"],
    "`optimize`": ["optimize"],
    "`--rare`": ["rare", "rare_variant"],
}
VERDICTS = {
    "claim 10% low": ["claim_low"],
    "claim 10% high": ["claim_high"],
    "true claim": ["claim_true"],
    "`compare`, 512": ["compare_512"],
    "`compare`": ["compare"],
    "`optimize`": ["optimize"],
}

Groups = dict[str, list[Record]]


def report(records: list[Record]) -> str:
    families = _by_family(records) | {"**all**": records}
    ordinary = [each for each in records if each.trial.family in ORDINARY and each.trial.kind != "rare_variant"]
    by_metric = {f"`{metric}`": (records, partial(_coverage, metric=metric)) for metric in METRICS}
    others = {
        "misses by over a factor of two, with no notice": (records, lambda some: str(_count_silent_misses(some))),
        "studies of ordinary plants with a notice": (ordinary, _noticed),
        "studies of the others with a notice": ([e for e in records if e.trial.family not in ORDINARY], _noticed),
        "mean seconds of CPU": (records, lambda some: f"{statistics.fmean(each.seconds for each in some):.2f}"),
    }
    coverage, verdicts = ({name: (some, cell) for name, some in families.items()} for cell in (_coverage, _verdicts))
    parts = [
        "Coverage of 95% intervals, and in brackets their median half-width over the truth:",
        _table("family", INTERVALS, coverage | {"intervals": (records, lambda some: f"{len(_intervals(some)):,}")}),
        "The same by metric, over all families and without differences:",
        _table("metric", INTERVALS, by_metric),
        "Wrong verdicts and winners, and in brackets the share of the studies that were undecided:",
        _table("family", VERDICTS, verdicts),
        _table("", INTERVALS, others),
        f"{len(records):,} studies of {len({each.trial[1:3] for each in records})} plants took "
        f"{sum(each.seconds for each in records):,.0f} s of CPU.",
    ]
    return "\n\n".join(parts)


def shortfalls(records: list[Record]) -> Iterator[str]:
    """A sentence for each threshold that is missed."""
    for column, pooled in _by_column(records, INTERVALS).items():
        for name, some in ({"all families": pooled} | _by_family(pooled)).items():
            least, found = LEAST_COVERAGE if some is pooled else LEAST_FAMILY_COVERAGE, _intervals(some)
            if (covering := sum(each.covers for each in found)) < least * len(found):
                yield f"{column}, {name}: {covering} of {len(found)} intervals cover, which is under {least:.0%}."
        if silent := _count_silent_misses(pooled):
            yield f"{column}: {silent} intervals miss by more than a factor of two, with no notice."
    for column, pooled in _by_column(records, VERDICTS).items():
        if (wrong := sum(each.verdict == "wrong" for each in pooled)) >= MOST_WRONG * len(pooled):
            yield f"{column}: {wrong} of {len(pooled)} verdicts are wrong, which is not under {MOST_WRONG:.0%}."
    yield from (f"{_name(each)} raised {each.error}" for each in records if each.error)


def misses(records: list[Record]) -> Iterator[str]:
    """A line for each wrong verdict, each miss in a plant's own metric, and each miss by more than a factor of two."""
    for record in records:
        notices = ", ".join(record.notices) or "no notice"
        if record.verdict == "wrong":
            yield f"{_name(record)}: wrong verdict; {notices}"
        for each in record.intervals:
            if each.far_off or (each.main and not each.covers):
                numbers = f"{each.truth:.5g}, interval {each.low:.5g} to {each.high:.5g}"
                yield f"{_name(record)}: {each.metric} of {each.of} is {numbers}{', FAR OFF' * each.far_off}; {notices}"


def _name(record: Record) -> str:
    return f"{record.trial.kind} {record.trial.family} {record.trial.number}, seed {record.trial.seed}"


def _by_family(records: list[Record]) -> Groups:
    groups: Groups = {}
    for record in records:
        groups.setdefault(record.trial.family.replace("_", " "), []).append(record)
    return groups


def _by_column(records: list[Record], columns: dict[str, list[str]]) -> Groups:
    groups = {name: [each for each in records if each.trial.kind in kinds] for name, kinds in columns.items()}
    return {name: some for name, some in groups.items() if some}


def _table(corner: str, columns: dict[str, list[str]], rows: dict[str, tuple[list[Record], Callable]]) -> str:
    """Each row has its records, and a function that makes a cell of those in one column."""
    groups = {name: _by_column(records, columns) for name, (records, _) in rows.items()}
    shown = [column for column in columns if any(column in each for each in groups.values())]
    lines = [[corner, *shown], ["---"] * (len(shown) + 1)]
    for name, (_, cell) in rows.items():
        lines.append([name, *(cell(groups[name][column]) if column in groups[name] else "" for column in shown)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if shown else "(none)"


def _intervals(records: list[Record], metric: str | None = None) -> list[Interval]:
    found = (interval for record in records for interval in record.intervals)
    return [each for each in found if (each.metric == metric and not each.difference if metric else each.main)]


def _count_silent_misses(records: list[Record]) -> int:
    return sum(each.far_off for record in records if not record.notices for each in record.intervals)


def _coverage(records: list[Record], metric: str | None = None) -> str:
    if not (found := _intervals(records, metric)):
        return ""
    width = statistics.median(each.width for each in found)
    shown = f"±{width:.1%}" if width < 0.1 else f"±{width:.0%}" if width < 10 else "over ±1,000%"
    return f"{statistics.fmean(each.covers for each in found):.{int(len(found) > 400)}%} ({shown})"


def _verdicts(records: list[Record]) -> str:
    verdicts = [each.verdict for each in records]
    return f"{verdicts.count('wrong')} of {len(verdicts):,} ({verdicts.count('undecided') / len(verdicts):.0%})"


def _noticed(records: list[Record]) -> str:
    return f"{statistics.fmean(bool(each.notices) for each in records):.0%}"
